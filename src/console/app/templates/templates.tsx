import { call, type TemplateList, type TemplateView } from '../api.js';
import { useResource } from '../hooks.js';
import { href } from '../router.js';
import { Badge, Empty, Heading, Loaded, Time, type ScreenProps } from '../ui/page.js';
import { drafts } from './draft.js';
import { BACK, Editor } from './editor.js';

/** No template's name can begin with this. */
const NEW = '+';

export function Templates({ route: { item } }: ScreenProps) {
  if (item === NEW) return <Editor />;
  return item ? <StoredTemplate key={item} name={item} /> : <List />;
}

function StoredTemplate({ name }: { name: string }) {
  const path = `templates/${encodeURIComponent(name)}`;
  const stored = useResource((signal) => call<TemplateView>('GET', path, { signal }), name);
  return (
    <>
      {!stored.data && <Heading title={name} back={BACK} />}
      <Loaded resource={stored}>{(template) => <Editor stored={template} />}</Loaded>
    </>
  );
}

function List() {
  const list = useResource((signal) => call<TemplateList>('GET', 'templates', { signal }), 0);
  return (
    <>
      <Heading title="Templates" lead="One template serves every channel and language.">
        <a class="button primary changes" href={href(`templates/${NEW}`)}>
          New template
        </a>
      </Heading>
      <Loaded resource={list}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty icon="template" title="No templates yet">
              <p>Write a message once, and let callers send only its name and variables.</p>
            </Empty>
          ) : (
            <div class="card">
              <table class="templates">
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>Version</th>
                    <th>Saved</th>
                  </tr>
                </thead>
                <tbody>
                  {items.map(({ name, version, createdAt }) => (
                    <tr key={name}>
                      <td>
                        <a class="cover" href={href(`templates/${name}`)}>
                          {name}
                        </a>{' '}
                        {drafts.has(name) && <Badge tone="warn">Unsaved changes</Badge>}
                      </td>
                      <td class="muted">v{version}</td>
                      <td class="muted">
                        <Time at={createdAt} />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
            </div>
          )
        }
      </Loaded>
    </>
  );
}
