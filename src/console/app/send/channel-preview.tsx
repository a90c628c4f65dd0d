import { issueAt } from '../api.js';
import { channelName } from '../format.js';
import { AS_TYPED, useResource } from '../hooks.js';
import { PreviewCard, previewOf } from '../messages/preview.js';
import { ChannelIcon } from '../ui/icon.js';
import { Badge } from '../ui/page.js';
import { addressFieldOf, type Strategy } from './address-field.js';
import { requestOf, userIdOf, type TestForm } from './test-request.js';

interface ChannelPreviewProps {
  strategy: Strategy;
  chosen: Strategy[];
  form: TestForm;
}

export function ChannelPreview({ strategy, chosen, form }: ChannelPreviewProps) {
  const { name: method, providers } = strategy;

  /** An address that is missing or half typed gives way to a sample, so the message still shows. */
  async function render(signal: AbortSignal, addresses: TestForm['addresses']) {
    const request = requestOf({ ...form, addresses }, chosen);
    try {
      return await previewOf({ ...request, method }, signal);
    } catch (error) {
      const faulty = chosen.find((each) => {
        const { path, sample } = addressFieldOf(each);
        return addresses[each.name] !== sample && issueAt(error as Error, path);
      });
      if (!faulty) throw error;
      return render(signal, { ...addresses, [faulty.name]: addressFieldOf(faulty).sample });
    }
  }
  // A stored user may have the address, so only a request without an id starts from samples.
  const samples = chosen
    .filter(({ name }) => !userIdOf(form) && !form.addresses[name]?.trim())
    .map((each): [string, string] => [each.name, addressFieldOf(each).sample]);
  const preview = useResource(
    (signal) => render(signal, { ...form.addresses, ...Object.fromEntries(samples) }),
    [form, chosen.map(({ name }) => name)],
    AS_TYPED,
  );

  const isCaught = providers.length > 0 && providers.every(({ name }) => name === 'sandbox');
  return (
    <PreviewCard label={`${channelName(method)} preview`} preview={preview}>
      <h2>
        <ChannelIcon method={method} />
        {channelName(method)}
      </h2>
      {isCaught ? (
        <Badge tone="plain">Goes to the sandbox</Badge>
      ) : (
        <Badge tone="warn">Is sent for real</Badge>
      )}
    </PreviewCard>
  );
}
