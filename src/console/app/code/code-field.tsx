import { useLayoutEffect, useRef } from 'preact/hooks';
import { useResource } from '../hooks.js';
import { Field } from '../ui/form.js';
import type { CodeEditor, CodeOptions, CodeState } from './code-editor.js';

/** Kept once loaded, so that later fields appear at once. */
let loaded: typeof CodeEditor | undefined;

async function load(): Promise<void> {
  loaded = (await import('./code-editor.js')).CodeEditor;
}

/** A field with Liquid highlighted, and an error marked on its line. */
export function CodeField(props: CodeOptions & CodeState) {
  const { label, rows, hint, error } = props;
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<CodeEditor>(null);
  const latest = useRef(props);
  latest.current = props;
  const loading = useResource(load, 0);

  useLayoutEffect(() => {
    if (!loaded || !host.current) return undefined;
    const onChange = (value: string) => latest.current.onChange(value);
    const created = new loaded(host.current, { ...props, onChange }, props);
    editor.current = created;
    return () => created.destroy();
  }, [loaded, loading.error]);
  useLayoutEffect(() => editor.current?.show(props));

  // A plain field still lets the work go on if CodeMirror could not be fetched.
  if (loading.error) return <Field {...props} code error={error?.message} />;
  return (
    <div class="field">
      <span class="label" aria-hidden="true" onClick={() => editor.current?.focus()}>
        {label}
      </span>
      <div
        ref={host}
        class={error ? 'code-field invalid' : 'code-field'}
        style={{ '--rows': String(rows ?? 1) }}
      />
      {error ? (
        <p class="error" role="alert">
          {error.message}
        </p>
      ) : (
        hint && <p class="muted">{hint}</p>
      )}
    </div>
  );
}
