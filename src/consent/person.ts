import type { NotificationService } from '../notification/notification.service.js';
import type { User } from '../notification/user.js';

/** Without an address, these reach nobody. Any other channel may go by the user's id alone. */
export const ADDRESSED = ['email', 'sms', 'push'];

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
  /** The app has just vouched for them, with an inbox token. */
  isSignedIn?: boolean;
}

/** A device changes hands and a chat room is shared, so choices are not held against those. */
export function hasOwnAddress(method: string): boolean {
  return method === 'email' || method === 'sms';
}

/** Each address in a profile, spelt as its channel spells it. */
export async function contactsOf(context: NotificationService, user: User): Promise<Contact[]> {
  const contacts: Contact[] = [];
  for (const [method, strategy] of context.strategies) {
    const listed = user.addresses?.[method];
    if (!listed && !ADDRESSED.includes(method)) continue;
    try {
      const recipients = (await strategy.recipients?.(user)) ?? (listed ? [{ to: listed }] : []);
      contacts.push(...recipients.map(({ to }) => ({ method, address: to })));
    } catch {
      // This channel cannot reach them.
    }
  }
  return contacts;
}
