// For the APIs that take a mail field by field, and not as MIME.
import { addressKey } from '../../../notification/user.js';
import type { Email } from '../email.js';
import type { Mailbox } from '../mailbox.js';

/** With each address once, as SMTP has it. SendGrid refuses a repeat, and the others bill it. */
export function copiesOf({ to, cc, bcc }: Email): { cc: Mailbox[]; bcc: Mailbox[] } {
  const seen = new Set([addressKey(to.address)]);
  const isNew = ({ address }: Mailbox) => seen.size < seen.add(addressKey(address)).size;
  return { cc: cc.filter(isNew), bcc: bcc.filter(isNew) };
}

/** They all want a body, even of a mail that is only its attachments. */
export function textOf({ text, html }: Email): string | undefined {
  return text || (html ? undefined : ' ');
}

/** They refuse an empty list where they would take none. */
export function unlessEmpty<Item>(list: Item[]): Item[] | undefined {
  return list.length > 0 ? list : undefined;
}
