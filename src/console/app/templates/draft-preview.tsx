import { useState } from 'preact/hooks';
import { ApiError, call, type StrategiesView, type StructuredMessage } from '../api.js';
import { channelName, parseObject } from '../format.js';
import { AS_TYPED, useResource } from '../hooks.js';
import { shownAs } from '../messages/message-view.js';
import { PreviewCard, previewOf, SAMPLE_USER } from '../messages/preview.js';
import { Field, Switch, type Option } from '../ui/form.js';
import { fromSource } from './draft.js';
import { sampleVariables } from './sample-variables.js';

export function DraftPreview({ source, locale }: { source: string; locale: string }) {
  const [method, setMethod] = useState('email');
  const [typedVariables, setVariables] = useState<string>();
  const channels = useResource(
    (signal) => call<StrategiesView>('GET', 'strategies', { signal }),
    0,
  );
  const strategies = channels.data?.strategies ?? [];
  const variables = typedVariables ?? sampleVariables(source);

  async function render(signal: AbortSignal) {
    const template = fromSource(source);
    if (Object.keys(template).length === 0) return null;
    const address = strategies.find(({ name }) => name === method)?.exampleAddress;
    const user = { ...SAMPLE_USER, locale, addresses: { [method]: address } };
    const body = { template, user, variables: parseObject(variables, 'Sample variables') };
    const { message } = await call<{ message: StructuredMessage }>('POST', 'templates/preview', {
      body,
      signal,
    });
    try {
      const shown = await previewOf({ method, user, message }, signal);
      return shown && { ...shown, suppressed: null };
    } catch (error) {
      const isOff = error instanceof ApiError && error.code === 'channel_not_configured';
      if (isOff) return shownAs(method, message);
      throw error;
    }
  }
  const preview = useResource(render, [source, locale, method, variables], AS_TYPED);
  const options = strategies.map(({ name }): Option => [name, channelName(name)]);

  return (
    <div class="stack beside">
      <PreviewCard label="Preview" preview={preview}>
        <h2>Preview</h2>
        <Switch label="Channel" value={method} options={options} onChange={setMethod} />
      </PreviewCard>
      <div class="card padded">
        <Field
          label="Sample variables"
          hint="Only for the preview. They follow the template until you edit them."
          code
          rows={Math.min(12, variables.split('\n').length + 1)}
          value={variables}
          onChange={setVariables}
        />
      </div>
    </div>
  );
}
