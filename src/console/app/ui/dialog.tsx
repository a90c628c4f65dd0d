import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../hooks.js';
import { Form } from './form.js';
import { Notice } from './page.js';

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

/** Open for as long as it is rendered. The browser holds the focus inside, and gives it back. */
export function Dialog({ title, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} class="card padded stack" aria-labelledby={titleId} onClose={onClose}>
      <h2 id={titleId}>{title}</h2>
      {children}
    </dialog>
  );
}

interface ConfirmProps extends DialogProps {
  verb: string;
  destructive?: boolean;
  action: () => Promise<unknown>;
}

/** Asks before `action`, and stays open with the reason if that fails. */
export function Confirm({ title, verb, destructive, action, onClose, children }: ConfirmProps) {
  const { busy, error, run } = useAction();
  return (
    <Dialog title={title} onClose={onClose}>
      <Form class="stack" onSubmit={() => run(() => action().then(onClose))}>
        {children}
        {error && <Notice tone="bad">{error.message}</Notice>}
        <div class="row end">
          <button type="button" class="button" onClick={onClose}>
            Go back
          </button>
          <button class={`button ${destructive ? 'danger' : 'primary'}`} aria-busy={busy}>
            {verb}
          </button>
        </div>
      </Form>
    </Dialog>
  );
}
