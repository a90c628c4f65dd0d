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
}

/** A device changes hands and a chat room is shared, so choices are not held against those. */
export function hasOwnAddress(method: string): boolean {
  return method === 'email' || method === 'sms';
}
