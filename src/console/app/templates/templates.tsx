import { ApiError, call, type TemplateList, type TemplateView } from '../api.js';
import { useResource } from '../hooks.js';
import { href } from '../router.js';
import { Badge, Empty, Heading, Loaded, Time, type ScreenProps } from '../ui/page.js';
import { DeletedTemplates } from './deleted.js';
import { drafts } from './draft.js';
import { Editor, NEW } from './editor.js';
import { BACK } from './editor-heading.js';
import { pathOf } from './template-api.js';

export function Templates({ route: { item }, ...props }: ScreenProps) {
  if (item === NEW) return <Editor {...props} />;
  return item ? <StoredTemplate key={item} name={item} {...props} /> : <List />;
}

function StoredTemplate({ name, ...props }: { name: string } & Omit<ScreenProps, 'route'>) {
  const stored = useResource((signal) => call<TemplateView>('GET', pathOf(name), { signal }), name);
  const isMissing = stored.error instanceof ApiError && stored.error.status === 404;
  return (
    <>
      {!stored.data && <Heading title={name} back={BACK} />}
      <Loaded resource={stored}>{(template) => <Editor stored={template} {...props} />}</Loaded>
      {isMissing && <DeletedTemplates only={name} onRestored={stored.reload} />}
    </>
  );
}

function List() {
  const list = useResource((signal) => call<TemplateList>('GET', 'templates', { signal }), 0);
  return (
    <>
      <Heading title="Templates" lead="One template serves every channel and language.">
        {drafts.has('') && <Badge tone="warn">A new template is not saved yet</Badge>}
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
      <DeletedTemplates onRestored={list.reload} />
    </>
  );
}
