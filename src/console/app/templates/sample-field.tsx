import { useAction } from '../hooks.js';
import { Field } from '../ui/form.js';
import { readable, toSource, type DraftState } from './draft.js';
import { withValue } from './parts.js';
import { completed, type Values } from './sample-values.js';
import { guessSample } from './sample-variables.js';

interface SampleFieldProps {
  state: DraftState;
  template: Values;
  guess?: Values;
  /** True if the preview failed for want of a variable. */
  isIncomplete: boolean;
  readOnly: boolean;
}

export function SampleField({ state, template, guess, isIncomplete, readOnly }: SampleFieldProps) {
  const adding = useAction();
  const sample = template.sample ?? guess ?? {};
  const text = state.draft.sampleText ?? toSource(sample);

  function type(sampleText: string): void {
    state.edit(({ source }) => {
      const [values, current] = [readable(sampleText), readable(source)];
      const next = values && current ? toSource(withValue(current, 'sample', values)) : source;
      return { sampleText, source: next };
    });
  }
  const addMissing = async () =>
    type(toSource(completed(sample, await guessSample(template)) ?? {}));

  return (
    <>
      <Field
        label="Sample variables"
        hint={
          template.sample
            ? 'Saved with the template, for previews and test sends.'
            : 'A guess. Once you edit it, it is saved with the template.'
        }
        error={readable(text) ? adding.error?.message : 'This is not a valid JSON object.'}
        code
        readOnly={readOnly}
        rows={Math.min(12, text.split('\n').length + 1)}
        value={text}
        onChange={type}
      />
      {isIncomplete && (
        <div class="row">
          <button
            class="button changes"
            aria-busy={adding.busy}
            onClick={() => adding.run(addMissing)}
          >
            Add the missing variables
          </button>
        </div>
      )}
    </>
  );
}
