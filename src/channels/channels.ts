import { vendorsOf } from './accounts.js';
import type { ChannelDefinition } from './channel.js';
import { chatChannel } from './chat/chat.channel.js';
import { emailChannel } from './email/email.channel.js';
import { inboxChannel } from './inbox/inbox.channel.js';
import type { ChannelOptions } from './options.js';
import { pushChannel } from './push/push.channel.js';
import { smsChannel } from './sms/sms.channel.js';
import type { AnyVendor } from './vendor.js';

/** Every built-in channel. To add one, create its folder and list it here. */
const BUILT_IN = [emailChannel, smsChannel, pushChannel, chatChannel, inboxChannel] as const;

export type BuiltInChannel = (typeof BUILT_IN)[number];

/** The library's options: those that all channels share, and each one's own under its name. */
export type AllChannelOptions = ChannelOptions & {
  [Each in BuiltInChannel as Each['name']]?: ReturnType<NonNullable<Each['toOptions']>>;
};

export const CHANNELS = BUILT_IN as readonly ChannelDefinition[];

/** The channels whose `…_PROVIDERS` setting orders their vendors. */
export const FAILOVER_CHANNELS = CHANNELS.filter(({ settings }) => settings?.providers);

export function channelNamed(name: string): ChannelDefinition | undefined {
  return CHANNELS.find((channel) => channel.name === name);
}

/** The built-in vendors of these channels, with the user's own. */
export function allVendors(options: ChannelOptions = {}, channels = CHANNELS): AnyVendor[] {
  return channels.flatMap(({ name, vendors = [] }) => vendorsOf(name, vendors, options));
}
