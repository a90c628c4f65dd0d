import { useEffect, useState } from 'preact/hooks';
import { ApiError, type TemplateView } from '../api.js';
import { href } from '../router.js';
import { Field, Switch, type Option } from '../ui/form.js';
import { Notice, type ScreenProps } from '../ui/page.js';
import { readable, toSource, useDraft } from './draft.js';
import { DraftPreview } from './draft-preview.js';
import { EditorHeading } from './editor-heading.js';
import { Languages } from './languages.js';
import { localeOf, partErrorsOf } from './part-error.js';
import { PartFields } from './part-fields.js';
import { SampleField } from './sample-field.js';
import { SaveDialog } from './save-dialog.js';
import { SettingsFields } from './settings-fields.js';
import { usePreview } from './use-preview.js';
import { useSave } from './use-save.js';

/** Stands for a new template in the URL. No template's name can begin with this. */
export const NEW = '+';

const VIEWS: Option[] = [
  ['fields', 'Fields'],
  ['json', 'JSON'],
];

export function Editor(props: Omit<ScreenProps, 'route'> & { stored?: TemplateView }) {
  const { stored, channels, readOnly } = props;
  const [view, setView] = useState('fields');
  const [locale, setLocale] = useState('');
  const state = useDraft(stored, readOnly);
  const { saved, draft } = state;
  const saving = useSave(state, showInUrl);
  const methods = channels.strategies.map(({ name }) => name);
  const { preview, guess } = usePreview(state, locale, methods);
  useEffect(() => {
    if (saving.error) saving.reset();
  }, [draft]);

  const template = readable(draft.source);
  const errors = partErrorsOf(preview.error);
  const errorLocale = errors.filter(({ line }) => line).map(localeOf)[0] ?? locale;
  const onChange = (next: object) => state.edit(() => ({ source: toSource(next) }));
  const fields = template && view === 'fields' && { template, errors, readOnly, onChange };
  const isIncomplete =
    preview.error instanceof ApiError && preview.error.code === 'missing_variable';

  return (
    <>
      <EditorHeading
        state={state}
        locale={locale}
        readOnly={readOnly}
        isSaving={saving.busy}
        onSave={saving.save}
      />
      {saving.error && <Notice tone="bad">{saving.error.message}</Notice>}
      <div class="columns">
        <section id="editor" class="card padded stack" aria-label="Editor" tabIndex={-1}>
          <div class="row apart">
            <Switch
              label="View"
              value={template ? view : 'json'}
              options={VIEWS}
              onChange={setView}
            />
            {template && (
              <Languages
                template={template}
                locale={locale}
                onPick={setLocale}
                onChange={onChange}
              />
            )}
          </div>
          {!saved && (
            <Field
              label="Name"
              placeholder="welcome"
              readOnly={readOnly}
              value={draft.name}
              onChange={(name) => state.edit(() => ({ name }))}
            />
          )}
          {fields ? (
            <>
              <PartFields {...fields} locale={locale} />
              <SettingsFields {...fields} methods={methods} />
              <SampleField {...fields} state={state} guess={guess} isIncomplete={isIncomplete} />
            </>
          ) : (
            <Field
              label="Template as JSON"
              hint='Also takes "data", and the other parts of "email", "push" and "inbox".'
              code
              readOnly={readOnly}
              rows={24}
              value={draft.source}
              onChange={(source) => {
                setView('json');
                state.replace(source);
              }}
            />
          )}
        </section>
        <DraftPreview preview={preview} methods={methods}>
          {errorLocale !== locale && (
            <button class="button" onClick={() => setLocale(errorLocale)}>
              Show that language
            </button>
          )}
        </DraftPreview>
      </div>
      <div class="jump">
        <button class="button" onClick={() => jumpTo('editor')}>
          To the text
        </button>
        <button class="button" onClick={() => jumpTo('preview')}>
          To the preview
        </button>
      </div>
      {saving.question && (
        <SaveDialog
          question={saving.question}
          onSave={saving.proceed}
          onTakeTheirs={(theirs) => {
            state.reset(theirs);
            saving.dismiss();
          }}
          onClose={saving.dismiss}
        />
      )}
    </>
  );
}

/** Names a new template in the URL without navigating, which would interrupt the typing. */
function showInUrl(name: string): void {
  if (location.hash !== href(`templates/${NEW}`)) return;
  history.replaceState(null, '', href(`templates/${name}`));
}

function jumpTo(id: string): void {
  const section = document.getElementById(id);
  section?.focus({ preventScroll: true });
  section?.scrollIntoView();
}
