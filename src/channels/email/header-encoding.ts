// Encodes headers while keeping machine-readable ones parseable, which free-text encoding would
// not.
import { domainToASCII } from 'node:url';
import { encodeWord, foldLines, quoteString } from 'nodemailer/lib/mime-funcs';
import MimeNode from 'nodemailer/lib/mime-node';
import type { Mailbox } from './mailbox.js';

const LINE_LENGTH = 76;
/** A header line holds 998 characters. */
const MAX_UNFOLDED = 900;
const ENCODED_WORD_LENGTH = 52;
const ASCII = /^[ -~]*$/;
const encoder = new MimeNode();

/** A List-… header in the ASCII form that its RFC gives. Any other value comes back as it is. */
export function structured(name: string, value: string): string {
  if (name === 'List-Id') return listId(value);
  return name === 'List-Unsubscribe' || name === 'List-Help' ? links(value) : value;
}

/** True for List-… headers and JSON X-… headers, which must not be encoded as free text. */
export function isStructuredHeader(name: string, value: string): boolean {
  return name.startsWith('List-') || (/^x-/i.test(name) && value.startsWith('{'));
}

/** What follows `Name: ` in a message, encoded and folded. */
export function encodeHeader(name: string, value: string | Mailbox[]): string {
  const isReady = typeof value === 'string' && isStructuredHeader(name, value) && ASCII.test(value);
  // Mailbox providers miss an unsubscribe link that is folded onto a second line.
  if (isReady && name === 'List-Unsubscribe' && value.length <= MAX_UNFOLDED) return value;
  const encoded = isReady ? value : encoder.encodeHeaderValue(name, value);
  return foldLines(`${name}: ${encoded}`, LINE_LENGTH)
    .slice(name.length + 1)
    .replace(/^ /, '');
}

/** RFC 2919: a display name, which may be encoded, then an id in brackets, which may not. */
function listId(value: string): string {
  const [, label = '', rawId = value] = /^([^]*)<([^<>]*)>$/.exec(value) ?? [];
  const id = ASCII.test(rawId) ? rawId.trim() : domainToASCII(rawId.trim());
  return /^[^\s<>]+$/.test(id) ? `${phrase(label.trim())} <${id}>`.trim() : value;
}

function phrase(text: string): string {
  if (/^[\w !#$%&'*+/=?^`{|}~-]*$/.test(text)) return text;
  const bare = /^"(.*)"$/.exec(text)?.[1]?.replace(/\\(.)/g, '$1') ?? text;
  return ASCII.test(bare) ? quoteString(bare) : encodeWord(bare, 'B', ENCODED_WORD_LENGTH);
}

/** RFC 2369: URLs in brackets, with no space inside, and perhaps comments between them. */
function links(value: string): string {
  const bare = value.split(/\s*,\s*(?=[a-z]+:)/i);
  const areBare = bare.every((url) => /^(https?|mailto):[^\s<>]+$/i.test(url));
  return (areBare ? bare.map((url) => `<${url}>`).join(', ') : value)
    .replace(/<([^<>]*)>/g, (whole, url: string) =>
      /[^!-~]/.test(url) && URL.canParse(url)
        ? `<${new URL(url).href.replaceAll(' ', '%20')}>`
        : whole,
    )
    .replace(/(?<=^|[\s>])\(([^()<>]*)\)/g, (whole, comment: string) =>
      ASCII.test(comment) ? whole : `(${encodeWord(comment, 'B', ENCODED_WORD_LENGTH)})`,
    );
}
