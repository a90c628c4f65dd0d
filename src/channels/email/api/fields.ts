// Helpers for APIs that take an email as separate fields instead of MIME.
import { addressKey } from '../../../notification/user.js';
import type { Email } from '../email.js';
import type { Mailbox } from '../mailbox.js';

/**
 * The cc and bcc lists without duplicates. SendGrid rejects a duplicate, and other vendors bill it.
 */
export function copiesOf({ to, cc, bcc }: Email): { cc: Mailbox[]; bcc: Mailbox[] } {
  const seen = new Set([addressKey(to.address)]);
  const isNew = ({ address }: Mailbox) => seen.size < seen.add(addressKey(address)).size;
  return { cc: cc.filter(isNew), bcc: bcc.filter(isNew) };
}

/** The text body. The APIs require a body, so an attachment-only email gets a single space. */
export function textOf({ text, html }: Email): string | undefined {
  return text || (html ? undefined : ' ');
}

/** The APIs reject an empty list but accept an omitted one. */
export function unlessEmpty<Item>(list: Item[]): Item[] | undefined {
  return list.length > 0 ? list : undefined;
}
