import type { Piece } from './literal.js';

const ALLOWED_LINK =
  /^(https?:\/\/[^/?#\s\p{C}\\<>"|`]+(?=[/?#]|$)|mailto:(?=.)|tel:(?=.))(.*)$/isu;
const ALLOWED_IMAGE = /^(https?:|cid:[^\s"<>]+$)/i;
/** Characters that end a link in plain text or in a chat's markup. */
const NEEDS_ENCODING = /[^!-~]|[<>"|`\\]/gu;
const ENDS_IN_HOST = /^https?:\/\/[^/?#]*[^/?#.:@-]$/i;

/**
 * Joins the pieces of an address. A literal at its start is the address itself. A later one is
 * percent-encoded, so that it cannot add a parameter or change the host.
 */
export function joinAddress(pieces: Piece[]): string {
  let address = '';
  const filled = pieces.filter(({ text }) => text);
  for (const [index, { text, from }] of filled.entries()) {
    // In `{{ base }}{{ path }}`, the second value is the rest of the address.
    const isRest = index === 1 && filled[0]?.from === 'literal' && /^[/?#]/.test(text);
    const continuesHost = /^[\w.-]/.test(filled[index + 1]?.text ?? '');
    address += from === 'literal' && !isRest ? placeLiteral(text, address, continuesHost) : text;
  }
  return address.trim();
}

function placeLiteral(text: string, before: string, continuesHost: boolean): string {
  if (!before) return text.trim();
  if (/^https?:\/\/$/i.test(before) && /^[\w.-]+:\d+$/.test(text)) return text;
  if (/^tel:/i.test(before)) return text.replace(/[^\d+]/g, '');
  if (/^mailto:[^?]*$/i.test(before)) return encode(text.trim()).replace('%40', '@');
  if (!ENDS_IN_HOST.test(before) || continuesHost) return encode(text);
  return /^[/?#]/.test(text) ? text : `/${encode(text)}`;
}

/** The address in a form that every channel keeps whole, or undefined if it is not allowed. */
export function linkUrl(address: string): string | undefined {
  const [, start, rest = ''] = ALLOWED_LINK.exec(address) ?? [];
  const url = start && start + rest.replace(NEEDS_ENCODING, encode);
  return url && URL.canParse(url) ? url : undefined;
}

export function imageUrl(address: string): string | undefined {
  if (!ALLOWED_IMAGE.test(address)) return undefined;
  return /^cid:/i.test(address) ? address : linkUrl(address);
}

function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Cs}/gu, '\uFFFD'));
}
