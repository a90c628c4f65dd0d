import { domainToASCII } from 'node:url';
import { InvalidInputError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import { visible } from '../../notification/visible.js';

export interface Mailbox {
  name: string;
  address: string;
}

const MAX_LOCAL_BYTES = 64;
const MAX_ADDRESS_BYTES = 254;

/** Fast path: a simple address that is too short to exceed any length limit. */
const PLAIN_ADDRESS = /^(?=.{1,64}$)[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+\.)+[a-z]{2,}$/;
const NAME_AND_ADDRESS = /^(?:"((?:[^"\\]|\\.)*)" *|([^<>]*))<([^<>]*)>$/;
const ATOM = /^[^\s\p{C}"(),.:;<>@[\\\]]+$/u;
const UNICODE_DOMAIN = /^[\p{L}\p{M}\p{N}.-]+$/u;
const ASCII_DOMAIN = /^(?:(?!-)[a-z\d-]{1,63}(?<!-)\.)+[a-z][a-z\d-]{0,61}[a-z\d]$|^localhost$/;
/** Outlook ends each address of a list with a semicolon. */
const AFTER_ADDRESS = /[\s,;\p{Cf}]{1,8}$/u;
const PROBLEMS: [RegExp, string][] = [
  [/^[^@]*$/, 'has no @'],
  [/@.*@/s, 'has more than one @'],
  [/^[^<]*\s[^<]*$/, 'has a space in it'],
  [/^\.|\.\.|\.@|@\.|\.>?$/, 'has a dot out of place'],
  [/@[^.]*$/, 'has no dot in its domain'],
];

/**
 * Reads `ada@example.com` or `Ada <ada@example.com>`. Parsers made for incoming mail are no use
 * here: they guess, and would drop a second address or turn it into a name.
 */
export function readMailbox(input: unknown): Mailbox | undefined {
  if (typeof input !== 'string' || input.length > LIMITS.lineLength) return undefined;
  if (PLAIN_ADDRESS.test(input)) return { name: '', address: input };
  const text = input.trim().replace(AFTER_ADDRESS, '');
  const [, quoted, bare = '', rawAddress = text] = NAME_AND_ADDRESS.exec(text) ?? [];
  const address = normalAddress(tidy(rawAddress));
  const namesAnotherAddress = bare.includes('@') && tidy(bare) !== tidy(rawAddress);
  if (!address || namesAnotherAddress) return undefined;
  return { name: displayName(quoted?.replace(/\\(.)/g, '$1') ?? bare), address };
}

/** Like `readMailbox`, but throws an `InvalidInputError` at `path`. */
export function requireMailbox(input: unknown, path: string): Mailbox {
  const mailbox = readMailbox(input);
  if (mailbox) return mailbox;
  const [, problem] =
    PROBLEMS.find(([pattern]) => pattern.test(String(input).slice(0, LIMITS.lineLength).trim())) ??
    [];
  const message = 'Must be one email address, such as "ada@example.com" or "Ada <ada@example.com>"';
  throw InvalidInputError.at(path, problem ? `${message}; this ${problem}` : message);
}

export function formatMailbox({ name, address }: Mailbox): string {
  if (!name) return address;
  return `${/["(),:;<>@[\\\]]/.test(name) ? JSON.stringify(name) : name} <${address}>`;
}

export function displayName(text: string): string {
  return oneLine(text).slice(0, LIMITS.labelLength);
}

/** Replaces line breaks and control characters, which prevents header injection. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim();
}

/**
 * Strips the `mailto:`, quotes and invisible marks of pasted addresses, and fixes a full-width @.
 */
function tidy(address: string): string {
  return visible(address)
    .replace(/^mailto:/i, '')
    .replace(/^(['"])(.*)\1$/, '$2')
    .replace('＠', '@');
}

function normalAddress(text: string): string | undefined {
  const [local = '', givenDomain = '', extra] = text.split('@');
  if (extra !== undefined || !UNICODE_DOMAIN.test(givenDomain)) return undefined;
  const isPlain = ASCII_DOMAIN.test(givenDomain) && !givenDomain.includes('xn--');
  const domain = isPlain ? givenDomain : domainToASCII(givenDomain);
  const address = `${local}@${domain}`;
  const valid =
    local.split('.').every((atom) => ATOM.test(atom)) &&
    ASCII_DOMAIN.test(domain) &&
    Buffer.byteLength(local) <= MAX_LOCAL_BYTES &&
    Buffer.byteLength(address) <= MAX_ADDRESS_BYTES;
  return valid ? address : undefined;
}
