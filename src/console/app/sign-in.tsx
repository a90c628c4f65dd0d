import { useState } from 'preact/hooks';
import { ApiError, call, session } from './api.js';
import { useAction } from './hooks.js';
import { Field, Form } from './ui/form.js';
import { Brand } from './ui/page.js';

export function SignIn({ onDone }: { onDone: () => void }) {
  const [typed, setTyped] = useState('');
  const { busy, error, run } = useAction();

  async function signIn() {
    const key = typed.trim().replace(/^(bearer\s+|ADMIN_KEY=|READ_ONLY_KEYS=[\w.-]+:)/i, '');
    if (/[^ -~]/.test(key))
      throw new Error('A key has only plain ASCII characters. Copy it again.');
    await call('GET', 'stats', { query: { hours: 1 }, key });
    session.begin(key);
    onDone();
  }
  const isServiceKey = error instanceof ApiError && error.code === 'admin_key_required';

  return (
    <main class="sign-in">
      <Form class="card padded stack" onSubmit={() => run(signIn)}>
        <Brand />
        <h1>Sign in to the console</h1>
        <Field
          label="Admin key"
          type="password"
          required
          focused
          value={typed}
          onChange={setTyped}
          error={isServiceKey ? 'This is a service key. Use the admin key.' : error?.message}
          hint="ADMIN_KEY, the key that was printed at the first start, or a read-only key. Only this tab keeps it."
        />
        <button class="button primary" aria-busy={busy}>
          Sign in
        </button>
      </Form>
    </main>
  );
}
