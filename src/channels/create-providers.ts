import { SendError } from '../notification/errors.js';
import { asReceipts } from '../notification/plugin/receipts.js';
import { accountsOf, failoverChainOf, takesReceipts, type Account } from './accounts.js';
import { optionError } from './option-error.js';
import type { ChannelOptions } from './options.js';
import { guarded } from './provider-guard.js';
import type { Provider } from './provider.js';
import type { AnyVendor, ReceiptReader, Sender } from './vendor.js';

/** A provider for each account that sends, in failover order. Throws if an option is wrong. */
export function providersOf<Content>(
  vendors: readonly AnyVendor<Content>[],
  channels: ChannelOptions,
): Provider<Content>[] {
  return failoverChainOf(vendors, channels).map((account) => {
    const { vendor, options, context } = account;
    const sender = vendor.create(options, context);
    const provider = named(context.name, sender);
    requireOptions(account);
    return channels.vendors?.includes(vendor) ? guarded(provider, account) : provider;
  });
}

/**
 * Returns a reader that tries each account of the vendor in the callback's path until one verifies
 * it.
 */
export function receiptReaderOf(vendors: readonly AnyVendor[], channels: ChannelOptions) {
  const accounts = accountsOf(vendors, channels).filter(takesReceipts);
  const readers = new Map<Account, ReceiptReader | Promise<ReceiptReader> | undefined>();

  return async (callback: Parameters<ReceiptReader>[0]) => {
    const vendorName = /^\/receipts\/([^/?]+)/.exec(callback.path)?.[1];
    for (const account of accounts.filter(({ vendor }) => vendor.name === vendorName)) {
      const { vendor, options, context } = account;
      if (!readers.has(account)) readers.set(account, vendor.receipts?.reader(options, context));
      const receipts = await (await readers.get(account))?.(callback);
      if (receipts) return asReceipts(receipts, context.name);
    }
    return undefined;
  };
}

function named<Content>(
  name: string,
  sender: Sender<Content> | Promise<Sender<Content>>,
): Provider<Content> {
  const ready = Promise.resolve(sender).catch((error: unknown) => {
    if (error instanceof SendError) throw error;
    const cause = error instanceof Error ? error.name : 'error';
    throw new SendError('misconfigured', 'provider_not_loaded', `${name} did not load (${cause})`);
  });
  // Avoids an unhandled rejection. A load failure is reported later, by each send and by `doctor`.
  const loaded = ready.catch(() => undefined);
  return {
    name,
    send: async (content, options) => (await ready).send(content, options),
    verify: async () => (await ready).verify?.() ?? 'Nothing to check',
    close: async () => (await loaded)?.close?.(),
  };
}

function requireOptions({ vendor, options }: Account): void {
  for (const alternatives of (vendor.requires ?? []).map((each) => [each].flat())) {
    if (alternatives.some((option) => options[option])) continue;
    const path = `${vendor.channel}.${vendor.optionsKey ?? vendor.name}`;
    throw optionError(
      alternatives.map((option) => `${path}.${option}`).join(' or '),
      alternatives.map((option) => vendor.settings[option]?.name).join(' or '),
      'is required',
    );
  }
}
