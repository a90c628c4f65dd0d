import type { ComponentChildren } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import type { StrategiesView } from '../api.js';
import { channelName } from '../format.js';
import { Icon } from './icon.js';

export type Option = readonly [value: string, label: string];

interface Control {
  label: string;
  value: string;
  onChange: (value: string) => void;
}

export function Form(props: { class?: string; onSubmit: () => void; children: ComponentChildren }) {
  return (
    <form
      class={props.class}
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
    >
      {props.children}
    </form>
  );
}

interface FieldProps extends Control {
  type?: 'password' | 'number';
  /** Makes the field a text area. */
  rows?: number;
  /** Makes the field a drop-down list. */
  options?: Option[];
  code?: boolean;
  required?: boolean;
  readOnly?: boolean;
  focused?: boolean;
  placeholder?: string;
  hint?: string;
  error?: string;
}

export function Field(props: FieldProps) {
  const { label, value, onChange, rows, options, code, hint, error, placeholder } = props;
  const id = useId();
  const note = error ?? hint;
  useEffect(() => {
    if (props.focused) document.getElementById(id)?.focus();
  }, []);

  const control = {
    id,
    value,
    required: props.required,
    class: code ? 'code' : undefined,
    'aria-invalid': Boolean(error),
    'aria-describedby': note && `${id}-note`,
    onInput: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
  };
  const typed = {
    ...control,
    placeholder,
    readOnly: props.readOnly,
    spellcheck: false,
    autocapitalize: 'off' as const,
  };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {options ? (
        <select {...control}>{options.map(renderOption)}</select>
      ) : rows ? (
        <textarea {...typed} rows={rows} />
      ) : props.type === 'number' ? (
        <input {...typed} type="number" min={1} />
      ) : props.type ? (
        <input {...typed} type="password" autocomplete="current-password" />
      ) : (
        <input {...typed} type="text" autocomplete="off" />
      )}
      {note && (
        <p id={`${id}-note`} class={error ? 'error' : 'muted'} role={error ? 'alert' : undefined}>
          {note}
        </p>
      )}
    </div>
  );
}

/** A drop-down filter with no visible label, as its options say what it filters. */
export function Select({ label, value, options, onChange }: Control & { options: Option[] }) {
  return (
    <select aria-label={label} value={value} onChange={(e) => onChange(e.currentTarget.value)}>
      {options.map(renderOption)}
    </select>
  );
}

export function Switch({ label, value, options, onChange }: Control & { options: Option[] }) {
  return (
    <div class="switch" role="group" aria-label={label}>
      {options.map(([own, text]) => (
        <button key={own} type="button" aria-pressed={own === value} onClick={() => onChange(own)}>
          {text}
        </button>
      ))}
    </div>
  );
}

/** Searches on Enter, and when it is emptied. "/" moves the focus to it. */
export function SearchBox({ label, value, onChange }: Control) {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState(value);
  useEffect(() => setTyped(value), [value]);
  useEffect(() => {
    function focusOnSlash(event: KeyboardEvent) {
      if (event.key !== '/' || document.activeElement?.matches('input, textarea, select')) return;
      event.preventDefault();
      input.current?.focus();
    }
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);

  return (
    <Form class="search" onSubmit={() => onChange(typed.trim())}>
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={label}
        spellcheck={false}
        autocapitalize="off"
        value={typed}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          if (value && !currentTarget.value) onChange('');
        }}
      />
    </Form>
  );
}

export function channelOptions({ strategies }: StrategiesView): Option[] {
  return strategies.map(({ name }) => [name, channelName(name)]);
}

function renderOption([value, label]: Option) {
  return (
    <option key={value} value={value}>
      {label}
    </option>
  );
}
