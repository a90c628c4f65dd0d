import { FormatError } from '../../settings/formats.js';
import { providersOf } from '../create-providers.js';
import { FailoverProvider } from '../failover.provider.js';
import { optionError } from '../option-error.js';
import type { ChannelOptions } from '../options.js';
import { providersOrSandbox } from '../sandbox.provider.js';
import type { AnyChatVendor, BotOptions, Chat, WebhookOptions } from './chat.js';
import { readWebhooks } from './webhooks.js';

type Account = WebhookOptions & BotOptions;

export function accountOf(
  { name }: AnyChatVendor,
  { chat = {} }: ChannelOptions & { chat?: object },
): Account {
  return (chat as Record<string, Account | undefined>)[name] ?? {};
}

/** A provider for each webhook, keyed by name, and one for the bot, keyed by `undefined`. */
export function routesOf(vendor: AnyChatVendor, options: ChannelOptions) {
  const routes = new Map<string | undefined, FailoverProvider<Chat>>();
  const open = (route: string | undefined, account: Account) => {
    const alone = { ...options, chat: { [vendor.name]: account } };
    const chain = providersOf([vendor], alone);
    const providers = providersOrSandbox(vendor.name, chain, describeForSandbox, options);
    routes.set(route, new FailoverProvider(providers, options));
  };

  const { botToken, baseUrl, webhooks } = accountOf(vendor, options);
  for (const [name, url] of webhooksOf(vendor, webhooks)) {
    open(name, { webhooks: { [name]: url.href } });
  }
  if (botToken) open(undefined, { botToken, baseUrl });
  return routes;
}

function webhooksOf({ name, platform }: AnyChatVendor, webhooks: Account['webhooks']) {
  try {
    return readWebhooks({ webhooks }, platform);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw optionError(`chat.${name}.webhooks`, `${name.toUpperCase()}_WEBHOOKS`, error.message);
  }
}

function describeForSandbox({ to, text, paragraphs }: Chat) {
  return { to, content: { text, ...(paragraphs && { paragraphs }) } };
}
