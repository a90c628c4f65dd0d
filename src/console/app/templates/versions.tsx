import { useState } from 'preact/hooks';
import { call, type TemplateView, type VersionPage } from '../api.js';
import { useAction, useResource } from '../hooks.js';
import { Dialog } from '../ui/dialog.js';
import { Badge, Loaded, Notice, Time } from '../ui/page.js';
import { bodyOf, pathOf } from './template-api.js';

interface VersionsProps {
  name: string;
  /** Called with the parts of the version that was picked. */
  onPick: (template: object) => void;
  onClose: () => void;
}

/** An old version opens as a draft, so it is seen before it is saved as the newest. */
export function Versions({ name, onPick, onClose }: VersionsProps) {
  const path = pathOf(name);
  const [cursor, setCursor] = useState<string | null>(null);
  const page = useResource(
    (signal) =>
      call<VersionPage>('GET', `${path}/versions`, { query: { limit: 8, cursor }, signal }),
    cursor,
  );
  const opening = useAction();

  async function open(version: number) {
    const stored = await call<TemplateView>('GET', path, { query: { version } });
    onClose();
    onPick(bodyOf(stored));
  }
  return (
    <Dialog title={`Versions of ${name}`} onClose={onClose}>
      <p class="muted">Open one to see it. Saving it then makes it the newest; none is lost.</p>
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            <ul class="versions">
              {items.map(({ version, createdAt }, index) => (
                <li key={version} class="row apart">
                  <span>
                    Version {version}{' '}
                    <small class="muted">
                      <Time at={createdAt} exact />
                    </small>
                  </span>
                  {index === 0 && cursor === null ? (
                    <Badge tone="good">In use</Badge>
                  ) : (
                    <button
                      class="button"
                      aria-label={`Open version ${version}`}
                      onClick={() => opening.run(() => open(version))}
                    >
                      Open
                    </button>
                  )}
                </li>
              ))}
            </ul>
            {opening.error && <Notice tone="bad">{opening.error.message}</Notice>}
            <div class="row end">
              {nextCursor && (
                <button class="button" onClick={() => setCursor(nextCursor)}>
                  Older
                </button>
              )}
              <button class="button" onClick={onClose}>
                Close
              </button>
            </div>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
