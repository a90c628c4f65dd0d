import { channelNamed } from '../channels/channels.js';
import type { StrategyRegistry } from '../notification/strategy-registry.js';
import type { User } from '../notification/user.js';

export interface Contact {
  method: string;
  address: string | null;
}

/** A recipient as a link or a token names them, which may be by address alone. */
export interface Person {
  userId: string | null;
  /** Channels that are known to reach them, whatever their profile says. */
  contacts: Contact[];
  locale?: string;
  /** True if the person has an inbox token from the app. */
  isSignedIn?: boolean;
}

/** Whether the method's address belongs to one person, unlike a device or a chat room. */
export function hasOwnAddress(method: string): boolean {
  return channelNamed(method)?.address?.personal === true;
}

/** Whether the method reaches nobody without an address. Any other may go by the user's id alone. */
export function needsAddress(method: string): boolean {
  return channelNamed(method)?.address !== undefined;
}

/** Each address in a profile, in its channel's normal form. */
export async function contactsOf(strategies: StrategyRegistry, user: User): Promise<Contact[]> {
  const contacts: Contact[] = [];
  for (const [method, strategy] of strategies.all) {
    const listed = user.addresses?.[method];
    if (!listed && !needsAddress(method)) continue;
    try {
      const recipients = (await strategy.recipients?.(user)) ?? (listed ? [{ to: listed }] : []);
      contacts.push(...recipients.map(({ to }) => ({ method, address: to })));
    } catch {
      // The profile has no valid address for this channel.
    }
  }
  return contacts;
}
