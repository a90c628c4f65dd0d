// Splits a bounce or complaint email into its parts, tolerating senders that break the RFCs.
import PostalMime, { addressParser, decodeWords, type Email as Parsed } from 'postal-mime';
import { LIMITS } from '../../../notification/limits.js';
import { plainText } from '../../plain-text.js';
import { readMailbox } from '../mailbox.js';

/** Header-like fields, by name in lower case. */
export type Fields = Map<string, string[]>;

export interface ReportParts {
  headers: Fields;
  /** The human-readable text, up to any copy of the original email. */
  notice: string;
  /** The machine-readable part of a DSN (RFC 3464, 6533). */
  status?: string;
  /** The machine-readable part of an ARF report (RFC 5965). */
  feedback?: string;
  /** The returned copy of the original email, or of its headers. */
  returned: { headers: Fields; text: string };
  /** The first Message-ID quoted anywhere in the body, in case the copy is not found. */
  quotedMessageId?: string;
}

/** Bounds the work, as the notice is searched once per recipient. */
const MAX_NOTICE_LENGTH = 16 * 1024;
const STATUS = /^message\/(global-)?delivery-status$/;
const FEEDBACK = /^message\/feedback-report$/;
const RETURNED = /^(message|text)\/(rfc822|global)(-headers)?$/;
const ANY_TEXT = /^(text\/plain|message\/partial|application\/octet-stream)$/;
/** A header that marks the start of the returned copy, as notices do not use it themselves. */
const START_OF_COPY = /^[> ]*(received|return-path|dkim-signature|mime-version|message-id) *:/im;
const HEADER_LINE = /^[> ]*[\w-]+ *:|^>?[ \t]+\S/;
const ONLY_IN_A_COPY = /^(received|return-path|mime-version|content-type) *:/im;
const MESSAGE_ID = /\bmessage-id *:\s*(<[^\s<>]+>|[^\s<>]+@[^\s<>]+)/i;

/** Returns undefined if `raw` cannot be parsed as an email. */
export async function partsOf(raw: Buffer): Promise<ReportParts | undefined> {
  // Truncating is safe, because the report's own parts precede the returned email.
  const start = asUtf8(raw)
    .toString('latin1', 0, LIMITS.reportBytes)
    .replace(/^(\xEF\xBB\xBF)?\s*/, '');
  const bytes = Buffer.from(start.replace(/\r\n?/g, '\n'), 'latin1');
  const mail = await PostalMime.parse(bytes, { maxRfc822NestingDepth: 0 }).catch(() => undefined);
  if (!mail) return undefined;

  const body = bodyOf(bytes.toString());
  const text = mail.text?.trim() ? mail.text : (textOfHtml(mail) ?? body);
  const [notice, copy] = cutAtCopy(text.replaceAll('\r', ''));
  const returned =
    partOf(mail, RETURNED)?.trimStart() ?? (copy || cutAtCopy(partOf(mail, ANY_TEXT) ?? '')[1]);
  return {
    headers: fieldsIn(mail.headers.map(({ key, value }) => `${key}: ${value}`).join('\n')),
    notice: notice.slice(0, MAX_NOTICE_LENGTH),
    status: partOf(mail, STATUS),
    feedback: partOf(mail, FEEDBACK),
    returned: { headers: fieldsIn(returned.split('\n\n', 1)[0] ?? ''), text: returned },
    quotedMessageId: (MESSAGE_ID.exec(text) ?? MESSAGE_ID.exec(body))?.[1],
  };
}

export function fieldsIn(text: string): Fields {
  const fields: Fields = new Map();
  for (const line of text.replace(/\n[ \t]+/g, ' ').split('\n')) {
    const [, name, value = ''] = /^([\w-]+) *:(.*)/.exec(line) ?? [];
    if (!name) continue;
    const values = fields.get(name.toLowerCase()) ?? [];
    fields.set(name.toLowerCase(), values);
    values.push(value.trim());
  }
  return fields;
}

export function first(fields: Fields, name: string): string {
  return fields.get(name)?.[0] ?? '';
}

export function subjectOf(fields: Fields): string {
  return decodeWords(first(fields, 'subject').slice(0, LIMITS.lineLength));
}

/** Parses normalized addresses from `rfc822; <ada@example.com>` or a list of mailboxes. */
export function addressesIn(fields: Fields, name: string): string[] {
  const list = (fields.get(name) ?? [])
    .map((value) => value.replace(/^[\w-]+ *;/, '').replace(/\\x\{([\da-f]{2,5})\}/gi, character))
    .join(',')
    .slice(0, LIMITS.lineLength);
  return addressParser(list, { flatten: true }).flatMap(
    ({ address }) => readMailbox(address)?.address ?? [],
  );
}

/** RFC 6533 writes é as \x{E9}. */
function character(_escape: string, hex: string): string {
  return String.fromCodePoint(parseInt(hex, 16));
}

/** A mail that was saved through PowerShell is in UTF-16. */
function asUtf8(raw: Buffer): Buffer {
  if (raw[0] !== 0xff || raw[1] !== 0xfe) return raw;
  return Buffer.from(raw.toString('utf16le', 0, 2 * LIMITS.reportBytes));
}

function partOf({ attachments }: Parsed, type: RegExp): string | undefined {
  const content = attachments.find(({ mimeType }) => type.test(mimeType))?.content;
  if (content === undefined) return undefined;
  const text = typeof content === 'string' ? content : new TextDecoder().decode(content);
  return text.replaceAll('\r', '');
}

function bodyOf(mail: string): string {
  const end = mail.indexOf('\n\n');
  return end < 0 ? '' : mail.slice(end + 2);
}

function textOfHtml({ html }: Parsed): string | undefined {
  try {
    return plainText({ html });
  } catch {
    return undefined;
  }
}

/** Splits the text where the headers of the returned copy begin. */
function cutAtCopy(text: string): [notice: string, copy: string] {
  const header = text.search(START_OF_COPY);
  if (header < 0) return [text, ''];
  const before = text.slice(0, header).split('\n').slice(0, -1);
  const notice = before.slice(0, before.findLastIndex((line) => !HEADER_LINE.test(line)) + 1);
  const start = notice.join('\n').length;
  // Some notices indent the headers that they quote.
  const copy = text
    .slice(start)
    .trimStart()
    .replace(/^> ?/gm, '')
    .replace(/^[ \t]+(?=[\w-]+ *:[ <])/gm, '');
  // A few headers before any address only identify the email; the reason follows, so keep it all.
  const isSummary = !text.slice(0, start).includes('@') && !ONLY_IN_A_COPY.test(copy);
  return [isSummary ? text : text.slice(0, start), copy];
}
