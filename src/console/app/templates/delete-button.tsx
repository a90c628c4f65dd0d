import { useState } from 'preact/hooks';
import { call, type TemplateUsage } from '../api.js';
import { useResource } from '../hooks.js';
import { navigate } from '../router.js';
import { Confirm, Dialog } from '../ui/dialog.js';
import { Failure, Notice } from '../ui/page.js';
import { drafts } from './draft.js';
import { pathOf } from './template-api.js';

export function DeleteButton({ name }: { name: string }) {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button class="button changes" onClick={() => setAsking(true)}>
        Delete
      </button>
      {isAsking && <DeleteDialog name={name} onClose={() => setAsking(false)} />}
    </>
  );
}

/** Opens once the templates that use this one are known, so that nobody confirms without them. */
function DeleteDialog({ name, onClose }: { name: string; onClose: () => void }) {
  const path = pathOf(name);
  const title = `Delete ${name}?`;
  const { data, error, reload } = useResource(
    (signal) => call<TemplateUsage>('GET', `${path}/usage`, { signal }),
    name,
  );
  async function remove() {
    await call('DELETE', path);
    drafts.delete(name);
    navigate('templates');
  }

  if (error) {
    return (
      <Dialog title={title} onClose={onClose}>
        <Failure error={error} onRetry={reload} />
      </Dialog>
    );
  }
  if (!data) return null;
  return (
    <Confirm title={title} verb="Delete it" destructive action={remove} onClose={onClose}>
      {data.items.length > 0 && (
        <Notice tone="bad">
          Sends will fail for the templates that use it:{' '}
          {data.items.map((user) => `${user.name} (as its ${user.as})`).join(', ')}.
        </Notice>
      )}
      <p>
        Requests that name it will be refused. Notifications that are queued still go out. You can
        restore it from the list{drafts.has(name) && ', but without your unsaved changes'}.
      </p>
    </Confirm>
  );
}
