// An email as the bytes of a MIME message, for SMTP and for the vendors that take raw mail.
import { createHash, randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import MailComposer from 'nodemailer/lib/mail-composer';
import type { SendOptions } from '../../notification/notification.strategy.js';
import { addressKey } from '../../notification/user.js';
import type { CheckedAttachment } from './attachments.js';
import type { Email } from './email.js';
import { encodeHeader, isStructuredHeader } from './header-encoding.js';
import { renderShortMail } from './short-mail.js';

/**
 * The Message-ID is the same on every retry and at every provider, so that a mailbox can drop a
 * duplicate. A mail that is resent after a bounce gets a new one, so that a report names the right send.
 */
export function messageIdOf({ from }: Email, options: SendOptions = {}): string {
  const { deliveryId = randomUUID(), resends } = options;
  const id = /^[\w-]{1,64}$/.test(deliveryId)
    ? deliveryId
    : createHash('sha256').update(deliveryId).digest('base64url');
  return `<${id}${resends ? `.${resends}` : ''}${from.address.slice(from.address.indexOf('@'))}>`;
}

/** Everyone who gets a copy, once each, with the main recipient first. */
export function envelopeOf({ from, to, cc, bcc }: Email): { from: string; to: string[] } {
  const recipients = [to, ...cc, ...bcc].map(({ address }) => address);
  const keys = recipients.map(addressKey);
  return {
    from: from.address,
    to: recipients.filter((address, index) => keys.indexOf(addressKey(address)) === index),
  };
}

/** The whole message, with no Bcc header. */
export async function composeMime(email: Email, messageId: string): Promise<Buffer> {
  const mime = streamMime(email, messageId);
  return Buffer.isBuffer(mime) ? mime : buffer(mime);
}

/** As `composeMime`, but a large message is made as it is read. */
export function streamMime(email: Email, messageId: string): Buffer | Readable {
  const { text, html } = email;
  const canonical = { ...email, text: text && withCrlf(text), html: html && withCrlf(html) };
  return renderShortMail(canonical, messageId) ?? renderAnyMail(canonical, messageId);
}

export function renderAnyMail(email: Email, messageId: string): Readable {
  const { from, to, cc, replyTo, subject, text, html } = email;
  const headers = Object.entries(email.headers).map(([name, value]) => {
    const prepared = isStructuredHeader(name, value);
    return [name, prepared ? { prepared, value: encodeHeader(name, value) } : value] as const;
  });
  const attachments = email.attachments.map((attachment) => {
    const { filename, contentType, cid } = attachment;
    return { filename, contentType, cid, content: bytesOf(attachment) };
  });
  return new MailComposer({
    from,
    to,
    cc,
    replyTo,
    subject,
    text,
    html,
    messageId,
    attachments,
    headers: Object.fromEntries(headers),
    disableFileAccess: true,
    disableUrlAccess: true,
  })
    .compile()
    .createReadStream();
}

/** An attached mail travels as it is, not in base64, so its line ends count too. */
function bytesOf({ content, contentType }: CheckedAttachment): Buffer {
  const bytes = Buffer.from(content, 'base64');
  if (!/^message\//i.test(contentType)) return bytes;
  return Buffer.from(withCrlf(bytes.toString('latin1')), 'latin1');
}

/** Normalizes line ends before signing: SMTP would fix a lone CR or LF later, and break the signature. */
function withCrlf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}
