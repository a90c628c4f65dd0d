import { call, type TemplateList, type TemplateView } from '../api.js';
import { useAction, useResource } from '../hooks.js';
import { Notice, Time } from '../ui/page.js';
import { bodyOf, pathOf, putTemplate } from './template-api.js';

interface DeletedProps {
  /** Lists only the template of this name. */
  only?: string;
  onRestored: () => void;
}

/** The deleted templates. Restoring one saves its last version again. */
export function DeletedTemplates({ only, onRestored }: DeletedProps) {
  const list = useResource(
    (signal) => call<TemplateList>('GET', 'templates', { query: { deleted: 'true' }, signal }),
    0,
  );
  const restoring = useAction();
  async function restore(name: string, version: number) {
    const last = await call<TemplateView>('GET', pathOf(name), { query: { version } });
    await putTemplate(name, bodyOf(last)).finally(list.reload);
    onRestored();
  }

  const items = list.data?.items.filter(({ name }) => !only || name === only.toLowerCase()) ?? [];
  const error = restoring.error ?? list.error;
  if (items.length === 0 && !error) return null;
  return (
    <section class="card" aria-label="Deleted templates">
      <div class="card-head">
        <h2>Deleted templates</h2>
      </div>
      {error && <Notice tone="bad">{error.message}</Notice>}
      <ul class="padded stack">
        {items.map(({ name, version, createdAt }) => (
          <li key={name} class="row apart">
            <span>
              {name}{' '}
              <small class="muted">
                v{version}, deleted <Time at={createdAt} />
              </small>
            </span>
            <button
              class="button changes"
              aria-label={`Restore ${name}`}
              onClick={() => restoring.run(() => restore(name, version))}
            >
              Restore
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
