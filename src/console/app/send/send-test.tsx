import { useState } from 'preact/hooks';
import { call, issueAt } from '../api.js';
import type { NotificationView, TemplateList, TemplateView } from '../api.js';
import { channelName } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { navigate } from '../router.js';
import { toSource } from '../templates/draft.js';
import { guessSample } from '../templates/sample-variables.js';
import { bodyOf, pathOf } from '../templates/template-api.js';
import { Field, Form, type Option } from '../ui/form.js';
import { LanguageField } from '../ui/language-field.js';
import { Heading, Notice, type ScreenProps } from '../ui/page.js';
import { addressFieldOf } from './address-field.js';
import { ChannelPreview } from './channel-preview.js';
import { requestOf, userIdOf, type TestForm } from './test-request.js';

const BLANK = {
  addresses: {},
  name: '',
  category: '',
  subject: 'A test from nest-notify',
  markdown: 'If you can read this, it works.',
  text: '',
  html: '',
};

/** Until variables are typed, the template's sample stands in. */
type Typed = Omit<TestForm, 'variables'> & { variables?: string };

export function SendTest({ route, channels }: ScreenProps) {
  const { template = '', locale = '' } = route.query;
  const [typed, setTyped] = useState<Typed>({ ...BLANK, template, locale });
  const [picked, pick] = useState<string[]>();
  const sending = useAction();
  const templates = useResource((signal) => call<TemplateList>('GET', 'templates', { signal }), 0);
  const stored = useResource((signal) => withSample(typed.template, signal), typed.template);

  const form = { ...typed, variables: typed.variables ?? toSource(stored.data?.sample ?? {}) };
  const methods = picked ?? stored.data?.defaults?.method ?? [channels.default];
  const chosen = channels.strategies.filter(
    ({ name, configured }) => configured && methods.includes(name),
  );
  const names = templates.data?.items.map(({ name }): Option => [name, name]) ?? [];
  const isLoading = Boolean(form.template) && !stored.data && !stored.error;

  function change(values: Partial<Typed>) {
    setTyped((former) => ({ ...former, ...values }));
    if (sending.error) sending.reset();
  }
  const control = (key: Exclude<keyof TestForm, 'addresses'>) => ({
    value: form[key],
    onChange: (value: string) => change({ [key]: value }),
  });
  const address = (method: string, path: string) => ({
    value: form.addresses[method] ?? '',
    error: issueAt(sending.error, path),
    onChange: (value: string) => change({ addresses: { ...form.addresses, [method]: value } }),
  });
  async function send() {
    if (chosen.length === 0) throw new Error('Choose at least one channel.');
    const { id } = await call<NotificationView>('POST', 'notify', {
      body: requestOf(form, chosen),
    });
    navigate(`notifications/${id}`);
  }
  const toggle = (name: string) =>
    pick(methods.includes(name) ? methods.filter((m) => m !== name) : [...methods, name]);
  const isByField = ['user.id', ...chosen.map((each) => addressFieldOf(each).path)].some((path) =>
    issueAt(sending.error, path),
  );

  return (
    <>
      <Heading title="Send a test" lead="It takes the same path as any other notification." />
      <div class="columns">
        <Form class="card padded stack" onSubmit={() => sending.run(send)}>
          <fieldset class="row">
            <legend>Channels</legend>
            {channels.strategies.map(({ name, configured }) => (
              <label key={name} class="button choice">
                <input
                  type="checkbox"
                  disabled={!configured}
                  checked={configured && methods.includes(name)}
                  onChange={() => toggle(name)}
                />
                {channelName(name)} {!configured && '(not set up)'}
              </label>
            ))}
          </fieldset>
          {chosen
            .filter(({ name }) => name !== 'inbox')
            .map((strategy) => {
              const { label, path, sample, hint } = addressFieldOf(strategy);
              return (
                <Field
                  key={strategy.name}
                  label={label}
                  required={!userIdOf(form)}
                  placeholder={userIdOf(form) ? "The user's own, unless given" : sample}
                  hint={hint}
                  {...address(strategy.name, path)}
                />
              );
            })}
          <div class="pairs">
            <Field
              label="User id"
              required={methods.includes('inbox')}
              placeholder={methods.includes('inbox') ? 'demo' : 'Optional'}
              {...address('inbox', 'user.id')}
            />
            <Field label="Name" placeholder="Optional" {...control('name')} />
            <LanguageField
              label="Language"
              none="The user's own"
              preferred={Object.keys(stored.data?.locales ?? {})}
              {...control('locale')}
            />
            <Field
              label="Category"
              placeholder={stored.data?.defaults?.category ?? 'Optional'}
              {...control('category')}
            />
          </div>
          <Field
            label="Template"
            value={form.template}
            options={[['', 'None: write the message here'], ...names]}
            error={(templates.error ?? stored.error)?.message}
            onChange={(name) => change({ template: name, variables: undefined })}
          />
          {form.template ? (
            <Field label="Variables" code rows={8} {...control('variables')} />
          ) : (
            <>
              <Field label="Subject" {...control('subject')} />
              <Field label="Markdown" rows={4} {...control('markdown')} />
              <Field label="Text" rows={2} placeholder="Optional" {...control('text')} />
              <Field label="HTML" code rows={2} placeholder="Optional" {...control('html')} />
            </>
          )}
          {sending.error && !isByField && <Notice tone="bad">{sending.error.message}</Notice>}
          <div class="row end submit">
            <button class="button primary" disabled={isLoading} aria-busy={sending.busy}>
              Send
            </button>
          </div>
        </Form>
        <div class="stack beside">
          {!isLoading &&
            chosen.map((strategy) => (
              <ChannelPreview key={strategy.name} strategy={strategy} chosen={chosen} form={form} />
            ))}
        </div>
      </div>
    </>
  );
}

/** The stored template, with a guessed sample if it has none. */
async function withSample(name: string, signal: AbortSignal): Promise<TemplateView | null> {
  if (!name) return null;
  const stored = await call<TemplateView>('GET', pathOf(name), { signal });
  return { ...stored, sample: stored.sample ?? (await guessSample(bodyOf(stored), signal)) };
}
