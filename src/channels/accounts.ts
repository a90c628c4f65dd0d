import { Clock } from '../notification/clock.js';
import { optionError } from './option-error.js';
import { DEFAULT_SEND_TIMEOUT_MS, type ChannelOptions } from './options.js';
import { numbered } from './provider.js';
import type { AnyVendor, VendorContext } from './vendor.js';

/** One set of options for a vendor. A vendor with backups has several. */
export interface Account<Content = never> {
  vendor: AnyVendor<Content>;
  options: Record<string, unknown>;
  context: VendorContext;
}

type Section = Record<string, unknown> & { providers?: string[] };

/**
 * A channel's built-in and custom vendors. A custom vendor replaces a built-in one of the same
 * name, so adding a built-in breaks no plugin.
 */
export function vendorsOf<Content = never>(
  channel: string,
  builtIn: readonly AnyVendor[],
  { vendors = [] }: ChannelOptions,
): AnyVendor<Content>[] {
  const custom = vendors.filter((vendor) => vendor.channel === channel);
  const kept = builtIn.filter(({ name }) => !custom.some((vendor) => vendor.name === name));
  return [...kept, ...custom] as AnyVendor<Content>[];
}

/** Every configured account of these vendors, including those that only supply receipts. */
export function accountsOf<Content>(
  vendors: readonly AnyVendor<Content>[],
  channels: ChannelOptions,
): Account<Content>[] {
  const shared = {
    clock: channels.clock ?? new Clock(),
    timeoutMs: channels.sendTimeoutMs ?? DEFAULT_SEND_TIMEOUT_MS,
    publicUrl: channels.publicUrl?.replace(/\/+$/, ''),
  };
  return vendors.flatMap((vendor) => {
    const section = sectionOf(vendor.channel, channels);
    // A vendor that needs no options is enabled by being listed in `providers`.
    const isNamed = !vendor.backups && section.providers?.includes(vendor.name);
    const configured = section[vendor.optionsKey ?? vendor.name] ?? (isNamed && {});
    return ([configured || []].flat() as Account['options'][]).map((options, index) => ({
      vendor,
      options,
      context: { ...shared, channelOptions: section, name: numbered(vendor.name, index), index },
    }));
  });
}

/** The sending accounts in failover order. All `vendors` must belong to one channel. */
export function failoverChainOf<Content>(
  vendors: readonly AnyVendor<Content>[],
  channels: ChannelOptions,
): Account<Content>[] {
  const accounts = accountsOf(vendors, channels);
  const channel = vendors[0]?.channel ?? '';
  const { providers } = sectionOf(channel, channels);
  if (!providers) return accounts.filter((account) => !onlyReports(account));

  return [...new Set(providers)].map((name) => {
    const account = accounts.find(({ context }) => context.name === name);
    if (account) return account;
    const problem = `names ${JSON.stringify(name)}, for which there are no options`;
    throw optionError(`${channel}.providers`, `${channel.toUpperCase()}_PROVIDERS`, problem);
  });
}

/** True if the account has the key that verifies its vendor's receipts. */
export function takesReceipts({ vendor, options }: Account): boolean {
  return vendor.receipts !== undefined && Boolean(options[vendor.receipts.options[0]]);
}

function onlyReports(account: Account): boolean {
  const { vendor, options } = account;
  if (vendor.byDefault || !takesReceipts(account)) return false;
  return Object.keys(options).every(
    (option) => options[option] === undefined || vendor.receipts?.options.includes(option),
  );
}

function sectionOf(channel: string, channels: ChannelOptions): Section {
  return (channels as Record<string, Section | undefined>)[channel] ?? {};
}
