import { useState } from 'preact/hooks';
import { ApiError, call, issueAt } from './api.js';
import type { NotificationView, StrategiesView, TemplateList, TemplateView } from './api.js';
import { channelName, parseObject } from './format.js';
import { AS_TYPED, useAction, useResource } from './hooks.js';
import { PreviewCard, previewOf, SAMPLE_USER } from './messages/preview.js';
import { navigate } from './router.js';
import { sampleVariables } from './templates/sample-variables.js';
import { Field, Form, type Option } from './ui/form.js';
import { ChannelIcon } from './ui/icon.js';
import { Badge, Heading, Notice, type ScreenProps } from './ui/page.js';

type Strategy = StrategiesView['strategies'][number];

interface AddressField {
  label: string;
  path: string;
  sample: string;
  hint?: string;
  toUser: (address: string) => Record<string, unknown>;
}

export function SendTest({ route, channels }: ScreenProps) {
  const usable = channels.strategies.filter(({ configured }) => configured);
  const [methods, setMethods] = useState([channels.default]);
  const [addresses, setAddresses] = useState<Partial<Record<string, string>>>({});
  const [template, setTemplate] = useState(route.query.template ?? '');
  const [typedVariables, setVariables] = useState<string>();
  const [subject, setSubject] = useState('A test from nest-notify');
  const [text, setText] = useState('If you can read this, it works.');
  const [html, setHtml] = useState('');
  const sending = useAction();

  const templates = useResource((signal) => call<TemplateList>('GET', 'templates', { signal }), 0);
  const stored = useResource(
    async (signal) =>
      template
        ? call<TemplateView>('GET', `templates/${encodeURIComponent(template)}`, { signal })
        : null,
    template,
  );
  const variables = typedVariables ?? sampleVariables(JSON.stringify(stored.data ?? {}));
  const chosen = usable.filter(({ name }) => methods.includes(name));
  const names = templates.data?.items.map(({ name }): Option => [name, name]) ?? [];

  const content = () =>
    template
      ? { template, variables: parseObject(variables, 'Variables') }
      : { message: { subject: subject || null, text: text || null, html: html || null } };

  async function send() {
    if (chosen.length === 0) throw new Error('Choose at least one channel.');
    const user: Record<string, unknown> = {};
    for (const strategy of chosen) {
      const part = addressFieldOf(strategy).toUser(addresses[strategy.name]?.trim() ?? '');
      const own = part.addresses && {
        addresses: Object.assign({}, user.addresses, part.addresses),
      };
      Object.assign(user, part, own);
    }
    const body = { method: chosen.map(({ name }) => name), user, ...content() };
    const { id } = await call<NotificationView>('POST', 'notify', { body });
    navigate(`notifications/${id}`);
  }
  const toggle = (name: string) =>
    setMethods(methods.includes(name) ? methods.filter((m) => m !== name) : [...methods, name]);
  const isByField = chosen.some((each) => issueAt(sending.error, addressFieldOf(each).path));

  return (
    <>
      <Heading title="Send a test" lead="It takes the same path as any other notification." />
      <div class="columns">
        <Form class="card padded stack" onSubmit={() => sending.run(send)}>
          <fieldset class="row">
            <legend>Channels</legend>
            {channels.strategies.map(({ name, configured }) => (
              <label key={name} class="button choice">
                <input
                  type="checkbox"
                  disabled={!configured}
                  checked={configured && methods.includes(name)}
                  onChange={() => toggle(name)}
                />
                {channelName(name)} {!configured && '(not set up)'}
              </label>
            ))}
          </fieldset>
          {chosen.map((strategy) => {
            const { label, path, sample, hint } = addressFieldOf(strategy);
            return (
              <Field
                key={strategy.name}
                label={label}
                required
                placeholder={sample}
                hint={hint}
                error={issueAt(sending.error, path)}
                value={addresses[strategy.name] ?? ''}
                onChange={(address) => {
                  setAddresses({ ...addresses, [strategy.name]: address });
                  sending.reset();
                }}
              />
            );
          })}
          <Field
            label="Template"
            value={template}
            options={[['', 'None: write the message here'], ...names]}
            error={templates.error?.message}
            onChange={(name) => {
              setTemplate(name);
              setVariables(undefined);
            }}
          />
          {template ? (
            <Field label="Variables" code rows={8} value={variables} onChange={setVariables} />
          ) : (
            <>
              <Field label="Subject" value={subject} onChange={setSubject} />
              <Field label="Text" rows={3} value={text} onChange={setText} />
              <Field
                label="HTML"
                code
                rows={4}
                placeholder="Optional"
                value={html}
                onChange={setHtml}
              />
            </>
          )}
          {sending.error && !isByField && <Notice tone="bad">{sending.error.message}</Notice>}
          <div class="row end submit">
            <button class="button primary" aria-busy={sending.busy}>
              Send
            </button>
          </div>
        </Form>
        <div class="stack beside">
          {chosen.map((strategy) => (
            <ChannelPreview
              key={strategy.name}
              strategy={strategy}
              address={addresses[strategy.name]?.trim()}
              content={content}
              inputs={[template, variables, subject, text, html]}
            />
          ))}
        </div>
      </div>
    </>
  );
}

interface ChannelPreviewProps {
  strategy: Strategy;
  address?: string;
  content: () => object;
  inputs: string[];
}

function ChannelPreview({ strategy, address, content, inputs }: ChannelPreviewProps) {
  const { name: method, providers } = strategy;
  const { sample, path, toUser } = addressFieldOf(strategy);
  const preview = useResource(
    async (signal) => {
      const to = (address: string) =>
        previewOf({ method, user: toUser(address), ...content() }, signal);
      // An address that is only half typed is no reason to stop showing the message.
      return to(address || sample).catch((error: Error) =>
        error instanceof ApiError && issueAt(error, path) ? to(sample) : Promise.reject(error),
      );
    },
    [address, inputs],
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

function addressFieldOf({ name, providers, exampleAddress }: Strategy): AddressField {
  const { email, phone, deviceToken } = SAMPLE_USER;
  switch (name) {
    case 'email':
      return {
        label: 'Email address',
        path: 'user.email',
        sample: email,
        toUser: (email) => ({ email }),
      };
    case 'sms':
      return {
        label: 'Phone number',
        path: 'user.phone',
        sample: phone,
        toUser: (phone) => ({ phone }),
      };
    case 'push': {
      const hasFcm = providers.some(({ route }) => route === 'fcm');
      return {
        label: 'Device',
        path: 'user.devices',
        sample: hasFcm ? deviceToken : '0'.repeat(64),
        hint: "An FCM or APNs token, or a browser's subscription JSON.",
        toUser: (device) => ({ devices: [deviceOf(device)] }),
      };
    }
    case 'inbox':
      return { label: 'User id', path: 'user.id', sample: 'demo', toUser: (id) => ({ id }) };
    default: {
      const webhooks = providers.flatMap(({ route }) => route ?? []);
      return {
        label: `Address for ${channelName(name)}`,
        hint:
          exampleAddress && webhooks.length > 0 ? `Webhooks: ${webhooks.join(', ')}.` : undefined,
        path: `user.addresses.${name}`,
        sample: exampleAddress ?? 'address',
        toUser: (address) => ({ addresses: { [name]: address } }),
      };
    }
  }
}

/** Apple's tokens are all hexadecimal; Google's never are. */
function deviceOf(typed: string): object | undefined {
  if (typed.startsWith('{')) return parseObject(typed, 'Device');
  return { provider: /^<?[\da-f ]{64,}>?$/i.test(typed) ? 'apns' : 'fcm', token: typed };
}
