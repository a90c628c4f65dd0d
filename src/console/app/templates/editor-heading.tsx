import { useState } from 'preact/hooks';
import { href } from '../router.js';
import { Confirm } from '../ui/dialog.js';
import { Heading } from '../ui/page.js';
import { DeleteButton } from './delete-button.js';
import { toSource, type DraftState } from './draft.js';
import { Versions } from './versions.js';

export const BACK = { href: href('templates'), label: 'Templates' };

interface EditorHeadingProps {
  state: DraftState;
  locale: string;
  readOnly: boolean;
  isSaving?: boolean;
  onSave: () => void;
}

export function EditorHeading({ state, locale, readOnly, isSaving, onSave }: EditorHeadingProps) {
  const { saved, draft, isChanged } = state;
  const [browsing, setBrowsing] = useState(false);
  const [pending, setPending] = useState<{ replace: () => void }>();
  const askFirst = (replace: () => void) =>
    isChanged && !readOnly ? setPending({ replace }) : replace();
  const status = readOnly
    ? `Version ${saved?.version}${isChanged ? ' is in use; this is an earlier one' : ', read only'}`
    : isChanged
      ? `Version ${draft.base}, with unsaved changes`
      : `Version ${saved?.version}, saved`;

  return (
    <>
      <Heading
        title={saved?.name ?? 'New template'}
        lead={saved && <span role="status">{status}</span>}
        back={BACK}
      >
        {saved && (
          <>
            <a class="button" href={href('notifications', { template: saved.name })}>
              Sent with it
            </a>
            <button class="button" onClick={() => setBrowsing(true)}>
              Versions
            </button>
            <DeleteButton name={saved.name} />
          </>
        )}
        {isChanged ? (
          <button class="button" onClick={() => askFirst(() => state.reset())}>
            {readOnly ? 'Show the one in use' : 'Discard changes'}
          </button>
        ) : (
          saved && (
            <a class="button changes" href={href('send', { template: saved.name, locale })}>
              Send a test
            </a>
          )
        )}
        <button
          class="button primary changes"
          disabled={saved && !isChanged}
          aria-busy={isSaving}
          onClick={onSave}
        >
          Save
        </button>
      </Heading>
      {browsing && saved && (
        <Versions
          name={saved.name}
          onPick={(template) => askFirst(() => state.replace(toSource(template)))}
          onClose={() => setBrowsing(false)}
        />
      )}
      {pending && (
        <Confirm
          title="Discard your unsaved changes?"
          verb="Discard them"
          destructive
          action={async () => pending.replace()}
          onClose={() => setPending(undefined)}
        >
          <p>What you have changed since the last save will be lost.</p>
        </Confirm>
      )}
    </>
  );
}
