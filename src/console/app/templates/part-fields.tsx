import type { CodeOptions } from '../code/code-editor.js';
import { CodeField } from '../code/code-field.js';
import type { PartError } from './part-error.js';
import { textAt, withValue } from './parts.js';

interface Part extends Pick<CodeOptions, 'label' | 'rows'> {
  path: string;
  syntax?: CodeOptions['syntax'];
  hint?: string;
  /** What is sent while the part is empty. */
  standIn?: string;
}

const FROM_BODY = 'The body, unless given';
const FROM_SUBJECT = 'The subject, unless given';
const MAIN: Part[] = [
  {
    path: 'markdown',
    label: 'Markdown',
    syntax: 'markdown',
    rows: 10,
    hint: 'The body for every channel. A link alone in its paragraph is a button in email.',
  },
  { path: 'subject', label: 'Subject' },
];
const OVERRIDES: Part[] = [
  { path: 'text', label: 'Text', rows: 1, standIn: 'Made from the Markdown, unless given' },
  {
    path: 'html',
    label: 'HTML',
    syntax: 'html',
    rows: 1,
    standIn: 'Made from the Markdown, unless given',
  },
  { path: 'sms.text', label: 'SMS text', rows: 1, standIn: FROM_BODY },
  { path: 'push.title', label: 'Push title', standIn: FROM_SUBJECT },
  { path: 'push.body', label: 'Push body', rows: 1, standIn: FROM_BODY },
  {
    path: 'chat.text',
    label: 'Chat message',
    rows: 1,
    standIn: 'The subject and body, unless given',
  },
  { path: 'inbox.title', label: 'Inbox title', standIn: FROM_SUBJECT },
  { path: 'inbox.body', label: 'Inbox body', rows: 1, standIn: FROM_BODY },
];

export interface FieldsProps {
  template: object;
  errors: PartError[];
  readOnly: boolean;
  onChange: (template: object) => void;
}

/** The parts of one language. An empty one shows the default language's text, which is then sent. */
export function PartFields(props: FieldsProps & { locale: string }) {
  const { template, locale, errors, readOnly, onChange } = props;
  const pathOf = (part: Part) => (locale ? `locales.${locale}.${part.path}` : part.path);
  const parts = [...MAIN, ...OVERRIDES];
  const isUntranslated = locale && parts.every((part) => !textAt(template, pathOf(part)));
  const copyDefaults = () =>
    onChange(
      parts.reduce((all, part) => withValue(all, pathOf(part), textAt(all, part.path)), template),
    );

  const renderField = (part: Part) => {
    const path = pathOf(part);
    return (
      // Keyed by language too, so that undo never brings in another language's text.
      <CodeField
        key={path}
        label={part.label}
        syntax={part.syntax ?? 'text'}
        rows={part.rows}
        hint={part.hint}
        readOnly={readOnly}
        value={textAt(template, path)}
        placeholder={(locale && textAt(template, part.path)) || part.standIn}
        error={errors.find((error) => error.path === path)}
        onChange={(text) => onChange(withValue(template, path, text))}
      />
    );
  };
  return (
    <>
      {isUntranslated && (
        <div class="notice plain row apart">
          Empty parts are sent in the default language.
          <button class="button changes" onClick={copyDefaults}>
            Copy the default text
          </button>
        </div>
      )}
      {MAIN.map(renderField)}
      <h2 class="divided">In place of the Markdown</h2>
      {OVERRIDES.map(renderField)}
    </>
  );
}
