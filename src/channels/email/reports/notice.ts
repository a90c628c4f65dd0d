// Reads the text that a bounce has for people, which many servers send with no part for programs.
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
const ABSENCE = /auto(matic)?[ -]?(reply|response)|out of (the )?office|vacation/i;
/** A line that repeats a header of our mail says nothing of who failed, or why. */
const ECHOED_HEADER =
  /^[\s>]*(to|b?cc|from|mail from|sender|reply-to|(the message )?subject( was)?|(original[ -])?message-id) *:/i;
const ADDRESS =
  /(?<![^\s<>"'(),;:[\]])[^\s<>"(),;:[\]@]{1,64}@[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)+/gu;
/** What stands before an address that is named for another reason than that it failed. */
const NOT_A_RECIPIENT = /\b(from|contact|sender|mail to|write to):?\s*<?$/i;
const MAX_RECIPIENTS = 128;
const MAX_DIAGNOSTIC_LENGTH = 1000;

export function isFromMailSystem({ headers }: ReportParts): boolean {
  return MAIL_SYSTEM.test(first(headers, 'from'));
}

/** Not a warning of a delay, a notice of success, an absence note or a person's reply. */
export function isFailureNotice(parts: ReportParts): boolean {
  const { headers, returned } = parts;
  const subject = subjectOf(headers).replace(subjectOf(returned.headers), '');
  const text = linesOf(parts).join('\n');
  if (/warning|delay/i.test(subject) || ABSENCE.test(subject) || STILL_TRYING.test(text)) {
    return false;
  }
  // Absence notes have no return path either, but they return no copy and come from the recipient.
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

/** What the notice says of each recipient, by `addressKey`. By default, of each that it names. */
export function sectionsOf(parts: ReportParts, recipients?: string[]): Map<string, string> {
  const lines = linesOf(parts);
  const keys = new Set(recipients?.map(addressKey) ?? recipientsIn(lines, parts));
  const sections = new Map([...keys].slice(0, MAX_RECIPIENTS).map((key) => [key, '']));
  // The reason may stand ahead of the address, which is safe to read only when there is no other.
  const isAlone = sections.size === 1 && lines.every((line) => !opensOther(line, keys));
  let current = isAlone ? [...keys][0] : undefined;
  for (const line of lines) {
    const named = addressesOf(line).find((key) => sections.has(key));
    current = named ?? (opensOther(line, keys) ? undefined : current);
    if (current) sections.set(current, `${sections.get(current)}${line}\n`);
  }
  return sections;
}

/** The first reply that a notice quotes, or else what it says around the address. */
export function replyIn(notice: string): string {
  const paragraphs = notice.split(/\n\s*\n/);
  const quoting =
    paragraphs.find((each) => REPLY_CODE.test(each)) ??
    paragraphs.find((each) => STATUS_CODE.test(each));
  // In a transcript, Sendmail follows any 550 that it heard with a "User unknown" of its own.
  const heard = /^<<< [45].*(\n<<< .*)*/m.exec(quoting ?? '')?.[0].replaceAll('<<< ', '');
  const naming = paragraphs.findIndex((each) =>
    addressesOf(each).some((it) => !MAIL_SYSTEM.test(it)),
  );
  const reply =
    heard ??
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
  const ours = new Set(senders.map(addressKey));
  const named = lines
    .flatMap(addressesOf)
    .filter((key) => sentTo.includes(key) || (!ours.has(key) && !MAIL_SYSTEM.test(key)));
  // Where it names nobody, it can only mean the recipient if the mail had no other.
  return named.length > 0 || sentTo.length > 1 || returned.headers.has('cc') ? named : sentTo;
}

function addressesOf(line: string): string[] {
  if (!line.includes('@')) return [];
  return [...line.matchAll(ADDRESS)]
    .filter(({ index }) => !NOT_A_RECIPIENT.test(line.slice(Math.max(index - 20, 0), index)))
    .flatMap(([address]) => readMailbox(address.replace(/^'/, ''))?.address ?? [])
    .map(addressKey);
}

/** Whether the line starts what the notice says of someone else. */
function opensOther(line: string, keys: Set<string>): boolean {
  const [address] = /^\s*<?[^\s@]+@\S+(:|\s*$)/.test(line) ? addressesOf(line) : [];
  return address !== undefined && !keys.has(address) && !MAIL_SYSTEM.test(address);
}
