import { channelName } from '../format.js';
import { Field, type Option } from '../ui/form.js';
import type { FieldsProps } from './part-fields.js';
import { textAt, valueAt, withValue } from './parts.js';

const PRIORITIES: Option[] = [
  ['', 'Not set'],
  ['high', 'High'],
  ['normal', 'Normal'],
  ['low', 'Low'],
];
const TIMING = [
  { path: 'fallbackAfterSeconds', label: 'Fall back after (seconds)', type: 'number' },
  { path: 'expiresInSeconds', label: 'Expires after (seconds)', type: 'number' },
  { path: 'digest.key', label: 'Digest key', type: undefined },
  { path: 'digest.windowSeconds', label: 'Digest window (seconds)', type: 'number' },
  { path: 'throttle.key', label: 'Throttle key', type: undefined },
  { path: 'throttle.limit', label: 'Throttle limit', type: 'number' },
  { path: 'throttle.windowSeconds', label: 'Throttle window (seconds)', type: 'number' },
] as const;

/** The layout and `defaults`, which all languages share. */
export function SettingsFields(props: FieldsProps & { methods: string[] }) {
  const { template, errors, readOnly, methods, onChange } = props;
  const set = (path: string, value: unknown) => onChange(withValue(template, path, value));
  const control = (path: string, type?: 'number') => ({
    type,
    readOnly,
    value: textAt(template, path),
    error: errors.find((error) => error.path === path)?.message,
    onChange: (text: string) => set(path, type && text ? Number(text) : text),
  });
  const choices = (legend: string, path: string) => (
    <MethodChoices
      legend={legend}
      methods={methods}
      chosen={methodsAt(template, path)}
      onChange={(chosen) => set(path, chosen)}
    />
  );

  return (
    <>
      <h2 class="divided">For every language</h2>
      <Field
        label="Layout"
        placeholder="Another template, which wraps this one's email"
        {...control('layout')}
      />
      <details>
        <summary>
          Defaults <span class="muted">{summaryOf(template)}</span>
        </summary>
        <fieldset class="stack" disabled={readOnly}>
          {choices('Channels', 'defaults.method')}
          {choices('Fallback, in the order chosen', 'defaults.fallback')}
          <label class="row">
            <input
              type="checkbox"
              checked={valueAt(template, 'defaults.sensitive') === true}
              onChange={({ currentTarget }) =>
                set('defaults.sensitive', currentTarget.checked || undefined)
              }
            />
            Sensitive: never shown, and erased after use
          </label>
          <div class="pairs">
            <Field label="Category" placeholder="Transactional" {...control('defaults.category')} />
            <Field label="Priority" options={PRIORITIES} {...control('defaults.priority')} />
            {TIMING.map(({ path, label, type }) => (
              <Field key={path} label={label} {...control(`defaults.${path}`, type)} />
            ))}
          </div>
        </fieldset>
      </details>
    </>
  );
}

interface MethodChoicesProps {
  legend: string;
  methods: string[];
  chosen: string[];
  onChange: (chosen: string[]) => void;
}

function MethodChoices({ legend, methods, chosen, onChange }: MethodChoicesProps) {
  const toggled = (name: string) =>
    chosen.includes(name) ? chosen.filter((each) => each !== name) : [...chosen, name];
  return (
    <fieldset class="row">
      <legend>{legend}</legend>
      {[...new Set([...methods, ...chosen])].map((name) => (
        <label key={name} class="button choice">
          <input
            type="checkbox"
            checked={chosen.includes(name)}
            onChange={() => onChange(toggled(name))}
          />
          {channelName(name)}
        </label>
      ))}
    </fieldset>
  );
}

/** The JSON may name one method, or a list. */
function methodsAt(template: object, path: string): string[] {
  return [valueAt(template, path)].flat().filter((name) => typeof name === 'string');
}

function summaryOf(template: object): string {
  const list = (path: string, separator: string) =>
    methodsAt(template, path).map(channelName).join(separator);
  const fallback = list('defaults.fallback', ', then ');
  const given = [
    list('defaults.method', ', '),
    fallback && `falls back to ${fallback}`,
    textAt(template, 'defaults.category'),
    ...['sensitive', 'digest', 'throttle'].filter((key) => valueAt(template, `defaults.${key}`)),
  ];
  return given.filter(Boolean).join(' · ') || 'What a request may leave out';
}
