// Classifies mail server replies from SMTP sessions, bounce emails and vendor responses or events.
// The reply code is not enough: servers use 550 both for a spent quota and for a dead address.
import { RULES, type FailureCategory, type Stage } from './reply-rules.js';

export type { FailureCategory, Stage };

/** The details of a bounce. Any may be missing. */
export interface Bounce {
  recipient?: string;
  /** The rejecting server's reply. */
  diagnostic?: string;
  /** The status that a relay or vendor gave it, such as `5.1.1`. */
  status?: string;
  /** True if a vendor classified the bounce as hard. */
  labelledHard?: boolean;
  /** The bounce email's human-readable text about this recipient. */
  notice?: string;
}

/**
 * Matches the 550 in `host mx[192.0.2.1] said: 550 No`, but not digits within a number, time or id.
 */
export const REPLY_CODE =
  /(?<![\w./@=+-]|\d[:,]|port )(?:4[25]\d|5[0-7]\d)(?=[ :-]|, |$)(?! (?:bytes|[km]b|seconds|minutes|hours)\b)/im;
export const STATUS_CODE = /(?<![\w.])[45]\.[0-7]\.\d{1,3}(?!\.?\d)/;

const MAX_REPLY_LENGTH = 1000;
/**
 * A reply of two words at most. A longer one states a reason, which may not be about the address.
 */
const GIVES_NO_REASON = /^(smtp; ?)?(55[013]\W*)?([\d.]+\W*)?(\w+( \w+)?)?\W*$/;
const ADDRESS_OR_LINK = /[^\s<>()[\]]*(@|:\/\/)[^\s<>()[\]]*/g;
const HOST_NAME = /\b(?!resolver\.|storedrv\.)[a-z\d-]+(\.[a-z\d-]+)*\.[a-z]{2,6}\b/g;
/**
 * Shows a dead address only if the name is the recipient's; servers reject senders in the same
 * words.
 */
const NAME_NOT_FOUND = /(?<![^\s<])([^\s<>]+\.[a-z]+)>?[.:]* (?:does not exist|not found)/g;
const BLOCK_LIST = /spamhaus|spamcop|sorbs|dnsbl|barracudacentral|\brbl\./;
/** Cisco's gateways and Microsoft 365 put a verdict of their own ahead of the reply that they quote. */
const GATEWAY_VERDICT =
  /^.*(5\.1\.0 - unknown address error|remote server returned [^>]{0,80}->)/is;
/** Notice text showing that "user unknown" referred to the sender, or to an account that exists. */
const NOT_THE_ADDRESS =
  /(after|reply to|like our|following) (pipelined )?mail from|\[mail_from\]|sender was rejected|was automatically rejected:|>>> mail from:[^\n]*\n<<< 5|^[^\n]{0,20}account is (temporarily )?(disabled|limited|suspended)\.$/im;

/**
 * Classifies a raw reply (`550 5.1.1 …`, one or more lines). Returns undefined if no rule matches.
 */
export function classifyReply(
  reply: string,
  stage: Stage,
  recipient?: string,
): FailureCategory | undefined {
  const text = normalizeReply(reply, recipient)
    .replace(/^(\d{3})[ -]#?/, '$1 ')
    .concat(' ');
  return RULES.find(
    ([, pattern, ...onlyAt]) =>
      (onlyAt.length === 0 || onlyAt.includes(stage)) && pattern.test(text),
  )?.[0];
}

/**
 * Whether a bounce shows that the address does not exist. The rejecting server's reply decides. If
 * that is inconclusive, the relay's status is used, and then the vendor's label.
 */
export function provesDeadAddress(bounce: Bounce): boolean {
  const { diagnostic = '', status = '', labelledHard = false, notice = '' } = bounce;
  if (NOT_THE_ADDRESS.test(notice)) return false;
  const words = diagnostic.slice(0, MAX_REPLY_LENGTH).replace(GATEWAY_VERDICT, '');
  const label = STATUS_CODE.exec(status)?.[0] ?? '';
  const replyCode = REPLY_CODE.exec(words)?.[0];
  const ownStatus = statusIn(words);
  // Text with no code was written by the relay, so it cannot outrank the relay's status.
  if (!replyCode && !ownStatus && /^(4|5\.7)\./.test(label)) return false;
  if (!ownStatus && /^5\.1\.[78]$/.test(label)) return false;

  const isTemporary = replyCode?.startsWith('4') || ownStatus?.startsWith('4');
  const classifyWith = (code: string) =>
    classifyReply(`${isTemporary ? 450 : 550} ${code} ${words}`, 'recipient', bounce.recipient);
  // Microsoft's "Access denied" is about the address only under 5.4.1, wherever that code stands.
  const category =
    classifyWith(ownStatus ?? (/^5\.4\.[14]$/.test(label) ? label : '5.0.0')) ??
    (label ? classifyWith(label) : undefined);
  if (isTemporary || category) return !isTemporary && category === 'dead';
  return labelledHard && GIVES_NO_REASON.test(normalizeReply(words).trim());
}

/** Parses the wait in a reply such as Mailgun's `try again after Thu, 02 Jul 2026 10:00:00 UTC`. */
export function waitStatedIn(reply: string, now: number): number | undefined {
  const [, when = ''] = /try again (?:after|in) (.{1,60})/i.exec(reply) ?? [];
  const [, count, unit = ''] = /^(\d+) ?(s|m|h)(ec|in|our|\b)/i.exec(when) ?? [];
  const [date = ''] = /^.*\d\d:\d\d:\d\d(\.\d+)? ?(UTC|GMT|Z|[+-]\d\d:?\d\d)/i.exec(when) ?? [];
  const unitMs = 1000 * 60 ** 'smh'.indexOf(unit.toLowerCase());
  const ms = count ? Number(count) * unitMs : Date.parse(date) - now;
  return Number.isNaN(ms) ? undefined : Math.min(Math.max(ms, 1000), 86_400_000);
}

/**
 * Normalizes a reply to one lower-case line. Removes addresses, links and hosts, so that a name
 * like over-quota@example.com matches no rule.
 */
function normalizeReply(reply: string, recipient = ''): string {
  const recipientNames = [recipient, recipient.replace(/.*@/, '')].map((name) =>
    name.toLowerCase(),
  );
  const blankOut = (name: string) => (BLOCK_LIST.test(name) ? 'blocklist' : '');
  return reply
    .slice(0, MAX_REPLY_LENGTH)
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(/(?<=\S)\s+[45]\d\d[ -][45]\.\d+\.\d+ |\n\d{3}[ -]/g, ' ')
    .replace(NAME_NOT_FOUND, (all, name: string) =>
      recipientNames.includes(name) ? 'no such address' : all,
    )
    .replace(ADDRESS_OR_LINK, blankOut)
    .replace(HOST_NAME, blankOut)
    .replace(/<>|\(\)|\[\]/g, '')
    .replace(/\s+/g, ' ');
}

/** The reply's status code. Prefers a temporary or policy code, and ignores generic 5.x.0 codes. */
function statusIn(words: string): string | undefined {
  const codes = words.match(new RegExp(STATUS_CODE, 'g')) ?? [];
  return (
    codes.find((code) => /^(4|5\.7)\./.test(code)) ??
    codes.find((code) => !/^5\.[01245]\.0$/.test(code))
  );
}
