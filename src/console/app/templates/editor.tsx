import { useEffect, useState } from 'preact/hooks';
import { call, type TemplateList, type TemplateView } from '../api.js';
import { useAction } from '../hooks.js';
import { href, navigate } from '../router.js';
import { Confirm } from '../ui/dialog.js';
import { Field, Select, Switch, type Option } from '../ui/form.js';
import { Heading, Notice } from '../ui/page.js';
import { drafts, fromSource, partAt, toSource, withPart } from './draft.js';
import { DraftPreview } from './draft-preview.js';
import { Versions } from './versions.js';

export const BACK = { href: href('templates'), label: 'Templates' };

const STARTER = {
  subject: 'Welcome, {{ name }}',
  text: 'Hi {{ name }}, thank you for signing up.',
};
const VIEWS: Option[] = [
  ['fields', 'Fields'],
  ['json', 'JSON'],
];
const PARTS = [
  { path: ['subject'], label: 'Subject' },
  { path: ['text'], label: 'Text', rows: 3 },
  { path: ['html'], label: 'HTML', rows: 9, code: true },
  { path: ['sms', 'text'], label: 'SMS text', rows: 2, standIn: 'The text, unless given' },
  { path: ['push', 'title'], label: 'Push title', standIn: 'The subject, unless given' },
  { path: ['push', 'body'], label: 'Push body', standIn: 'The text, unless given' },
  {
    path: ['chat', 'text'],
    label: 'Chat message',
    rows: 2,
    standIn: 'The subject and text, unless given',
  },
];

export function Editor({ stored }: { stored?: TemplateView }) {
  const [saved, setSaved] = useState(stored);
  const {
    name: savedName = '',
    version,
    createdAt: _,
    ...savedParts
  } = saved ?? ({} as Partial<TemplateView>);
  const savedSource = toSource(saved ? savedParts : STARTER);
  // The JSON text is the draft, so that parts without a field, such as attachments, are kept.
  const [source, setSource] = useState(drafts.get(savedName) ?? savedSource);
  const [name, setName] = useState(savedName);
  const [view, setView] = useState('fields');
  const [locale, setLocale] = useState('');
  const [deleting, setDeleting] = useState(false);
  const [browsing, setBrowsing] = useState(false);
  const saving = useAction();

  const isChanged = source !== savedSource;
  useEffect(() => {
    if (isChanged) drafts.set(savedName, source);
    else drafts.delete(savedName);
  }, [source, isChanged]);

  const path = `templates/${encodeURIComponent(name.trim())}`;
  async function save() {
    if (!saved) await checkIsFree(name.trim());
    const body = fromSource(source);
    const answer = await call<TemplateView>('PUT', path, { body });
    drafts.delete(savedName);
    if (!saved) return navigate(`templates/${answer.name}`);
    setSaved({ ...body, name: answer.name, version: answer.version, createdAt: answer.createdAt });
    setSource((now) => (now === source ? toSource(body) : now));
  }
  async function remove() {
    await call('DELETE', path);
    drafts.delete(savedName);
    navigate('templates');
  }

  const template = readable(source);
  const locales = Object.keys(template?.locales ?? {}).map((tag): Option => [tag, tag]);
  return (
    <>
      <Heading
        title={savedName || 'New template'}
        lead={
          saved && (
            <span role="status">
              Version {version}
              {isChanged ? ', with unsaved changes' : ', saved'}
            </span>
          )
        }
        back={BACK}
      >
        {saved && (
          <>
            <a class="button" href={href('notifications', { template: savedName })}>
              Sent with it
            </a>
            <button class="button" onClick={() => setBrowsing(true)}>
              Versions
            </button>
            <button class="button changes" onClick={() => setDeleting(true)}>
              Delete
            </button>
          </>
        )}
        {isChanged ? (
          <button class="button" onClick={() => setSource(savedSource)}>
            Discard changes
          </button>
        ) : (
          saved && (
            <a class="button changes" href={href('send', { template: savedName })}>
              Send a test
            </a>
          )
        )}
        <button
          class="button primary changes"
          disabled={saved && !isChanged}
          aria-busy={saving.busy}
          onClick={() => saving.run(save)}
        >
          Save
        </button>
      </Heading>
      {saving.error && <Notice tone="bad">{saving.error.message}</Notice>}
      <div class="columns">
        <section class="card padded stack" aria-label="Editor">
          <div class="row apart">
            <Switch
              label="View"
              value={template ? view : 'json'}
              options={VIEWS}
              onChange={setView}
            />
            {(locales.length > 0 || locale) && (
              <Select
                label="Language"
                value={locale}
                options={[['', 'Default language'], ...locales]}
                onChange={setLocale}
              />
            )}
          </div>
          {!saved && <Field label="Name" placeholder="welcome" value={name} onChange={setName} />}
          {template && view === 'fields' ? (
            <Fields
              template={template}
              locale={locale}
              onChange={(next) => setSource(toSource(next))}
            />
          ) : (
            <Field
              label="Template as JSON"
              hint='Also takes "locales", "data", and the other parts of "email" and "push".'
              code
              rows={24}
              value={source}
              onChange={(text) => {
                setView('json');
                setSource(text);
              }}
            />
          )}
        </section>
        <DraftPreview source={source} locale={locale} />
      </div>
      {browsing && saved && (
        <Versions
          name={saved.name}
          current={saved.version}
          onPick={(parts) => setSource(toSource(parts))}
          onClose={() => setBrowsing(false)}
        />
      )}
      {deleting && (
        <Confirm
          title={`Delete ${savedName}?`}
          verb="Delete it"
          destructive
          action={remove}
          onClose={() => setDeleting(false)}
        >
          <p>Requests that name it will be refused. Notifications that are queued still go out.</p>
        </Confirm>
      )}
    </>
  );
}

function Fields(props: { template: object; locale: string; onChange: (template: object) => void }) {
  const { template, locale, onChange } = props;
  const control = (path: string[]) => ({
    value: partAt(template, path),
    onChange: (text: string) => onChange(withPart(template, path, text)),
  });
  return (
    <>
      {PARTS.map(({ path, standIn, ...field }) => (
        <Field
          key={field.label}
          {...field}
          placeholder={(locale && partAt(template, path)) || standIn}
          {...control(locale ? ['locales', locale, ...path] : path)}
        />
      ))}
      <Field
        label="Layout"
        placeholder="Another template, which wraps this one"
        {...control(['layout'])}
      />
    </>
  );
}

/** Saving under a name that is taken would replace that template. */
async function checkIsFree(name: string): Promise<void> {
  if (!name) throw new Error('Give the template a name.');
  const { items } = await call<TemplateList>('GET', 'templates');
  if (items.some((item) => item.name.toLowerCase() === name.toLowerCase())) {
    throw new Error(`There is already a template named "${name}".`);
  }
}

function readable(source: string) {
  try {
    return fromSource(source);
  } catch {
    return undefined;
  }
}
