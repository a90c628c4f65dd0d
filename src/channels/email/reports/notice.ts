// Parses a bounce's human-readable text (the notice). Many servers send no machine-readable part.
import { addressKey } from '../../../notification/user.js';
import { readMailbox } from '../mailbox.js';
import { provesDeadAddress, REPLY_CODE, STATUS_CODE } from '../reply-classifier.js';
import { addressesIn, first, subjectOf, type ReportParts } from './report-parts.js';

const MAIL_SYSTEM =
  /mail(er)?[-_. ]?daemon|post[-_]?master|mail delivery|(mail|system) administrator|<>/i;
const FAILED =
  /undeliver|non-?deliver|returned mail|failure notice|(mail|delivery) (has )?(fail|problem|error)|(not|n't|unable to|failed to|trouble|error) (be |been |able to )?(deliver|reach)|delivery to .{0,80}failed|permanent(ly| error| fa)|unzustellbar|non remis/i;
const STILL_TRYING =
  /(only|just) a (warning|temporary)|warning (message )?only|(is|been|was) delayed|not yet been delivered|will (be retried|retry|keep trying|continue)|still (trying|being retried)|not (need|have) to re-?send/i;
const AUTO_REPLY = /auto(matic)?[ -]?(reply|response)|out of (the )?office|vacation/i;
/**
 * A quoted header of the original email, which identifies neither the failed recipient nor the
 * cause.
 */
const ECHOED_HEADER =
  /^[\s>]*(to|b?cc|from|mail from|sender|reply-to|(the message )?subject( was)?|(original[ -])?message-id) *:/i;
const ADDRESS =
  /(?<![^\s<>"'(),;:[\]])[^\s<>"(),;:[\]@]{1,64}@[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)+/gu;
/** Text that precedes an address that is not a failed recipient. */
const NOT_A_RECIPIENT = /\b(from|contact|sender|mail to|write to):?\s*<?$/i;
const MAX_RECIPIENTS = 128;
const MAX_DIAGNOSTIC_LENGTH = 1000;

export function isFromMailSystem({ headers }: ReportParts): boolean {
  return MAIL_SYSTEM.test(first(headers, 'from'));
}

/**
 * True for a permanent failure; false for delay warnings, success notices and auto or human
 * replies.
 */
export function isFailureNotice(parts: ReportParts): boolean {
  const { headers, returned } = parts;
  const subject = subjectOf(headers).replace(subjectOf(returned.headers), '');
  const text = linesOf(parts).join('\n');
  if (/warning|delay/i.test(subject) || AUTO_REPLY.test(subject) || STILL_TRYING.test(text)) {
    return false;
  }
  // Auto-replies also have an empty return path, but include no copy and come from the recipient.
  const [from = ''] = addressesIn(headers, 'from').map(addressKey);
  const isFromGateway =
    (first(headers, 'return-path') === '<>' || /^no-?reply@/.test(from)) &&
    returned.headers.has('message-id') &&
    !addressesIn(returned.headers, 'to').map(addressKey).includes(from);
  if (!isFromMailSystem(parts) && !isFromGateway) return false;
  const reply = replyIn(text);
  return (
    headers.has('x-failed-recipients') ||
    FAILED.test(`${subject} ${text}`) ||
    /^5\d\d[ :-]/.test(reply) ||
    provesDeadAddress({ diagnostic: reply })
  );
}

/**
 * The notice's text about each recipient, by `addressKey`. `recipients` defaults to all that it
 * names.
 */
export function sectionsOf(parts: ReportParts, recipients?: string[]): Map<string, string> {
  const lines = linesOf(parts);
  const keys = new Set(recipients?.map(addressKey) ?? recipientsIn(lines, parts));
  const sections = new Map([...keys].slice(0, MAX_RECIPIENTS).map((key) => [key, '']));
  // The reason may precede the address, so with a single recipient the whole notice is used.
  const isAlone = sections.size === 1 && lines.every((line) => !startsOtherSection(line, keys));
  let current = isAlone ? [...keys][0] : undefined;
  for (const line of lines) {
    const named = addressesOf(line).find((key) => sections.has(key));
    current = named ?? (startsOtherSection(line, keys) ? undefined : current);
    if (current) sections.set(current, `${sections.get(current)}${line}\n`);
  }
  return sections;
}

/** The first SMTP reply that a notice quotes, or else the text around the address. */
export function replyIn(notice: string): string {
  const paragraphs = notice.split(/\n\s*\n/);
  const quoting =
    paragraphs.find((each) => REPLY_CODE.test(each)) ??
    paragraphs.find((each) => STATUS_CODE.test(each));
  // Use the remote server's reply: Sendmail adds its own "User unknown" after any 550.
  const remoteReply = /^<<< [45].*(\n<<< .*)*/m.exec(quoting ?? '')?.[0].replaceAll('<<< ', '');
  const naming = paragraphs.findIndex((each) =>
    addressesOf(each).some((it) => !MAIL_SYSTEM.test(it)),
  );
  const reply =
    remoteReply ??
    quoting?.slice(Math.max(quoting.search(REPLY_CODE), 0)) ??
    paragraphs.slice(Math.max(naming - 1, 0)).join(' ');
  return reply.replace(/\s+/g, ' ').trim().slice(0, MAX_DIAGNOSTIC_LENGTH);
}

function linesOf({ notice }: ReportParts): string[] {
  return notice.split('\n').filter((line) => !ECHOED_HEADER.test(line));
}

function recipientsIn(lines: string[], { headers, returned }: ReportParts): string[] {
  const sentTo = addressesIn(returned.headers, 'to').map(addressKey);
  const senders = [...addressesIn(headers, 'to'), ...addressesIn(returned.headers, 'from')];
  const senderKeys = new Set(senders.map(addressKey));
  const named = lines
    .flatMap(addressesOf)
    .filter((key) => sentTo.includes(key) || (!senderKeys.has(key) && !MAIL_SYSTEM.test(key)));
  // If the notice names nobody, assume the original recipient, provided that there was only one.
  return named.length > 0 || sentTo.length > 1 || returned.headers.has('cc') ? named : sentTo;
}

function addressesOf(line: string): string[] {
  if (!line.includes('@')) return [];
  return [...line.matchAll(ADDRESS)]
    .filter(({ index }) => !NOT_A_RECIPIENT.test(line.slice(Math.max(index - 20, 0), index)))
    .flatMap(([address]) => readMailbox(address.replace(/^'/, ''))?.address ?? [])
    .map(addressKey);
}

/** Whether the line starts a section about an address that is not in `keys`. */
function startsOtherSection(line: string, keys: Set<string>): boolean {
  const [address] = /^\s*<?[^\s@]+@\S+(:|\s*$)/.test(line) ? addressesOf(line) : [];
  return address !== undefined && !keys.has(address) && !MAIL_SYSTEM.test(address);
}
