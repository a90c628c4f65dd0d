// For whom a bounce says that a mail failed, and why.
import { addressKey } from '../../../notification/user.js';
import { addressesIn, fieldsIn, first, subjectOf, type ReportParts } from './report-parts.js';

export interface Failure {
  recipient: string;
  /** Such as `5.1.1`. */
  status: string;
  /** What the server that refused it said. */
  diagnostic: string;
  /** It failed at an address that this one forwards to. */
  forwarded?: boolean;
}

const MAIL_SYSTEM = /mailer-?daemon|post-?master|mail delivery (sub)?system|<>/i;
const FAILED =
  /undeliver|fail(ed|ure)|returned mail|not (be )?delivered|non-?deliver|delivery (problem|error)/i;
const STILL_TRYING =
  /warning|delay|will (retry|keep trying|continue)|still (trying|being retried)|do not (need|have) to resend/i;
const FIELD_OF_RECIPIENT = /^((final|original)-recipient|action) *:/i;
const MAX_DIAGNOSTIC_LENGTH = 1000;
/** More than a mail of ours can have. */
const MAX_RECIPIENTS = 128;

export function isFromMailSystem({ headers }: ReportParts): boolean {
  return MAIL_SYSTEM.test(first(headers, 'from'));
}

export function failuresIn(parts: ReportParts): Failure[] {
  if (parts.status !== undefined) return inStatus(parts.status, parts.notice);
  const { notice } = parts;
  if (!isFromMailSystem(parts)) return [];
  // A DSN whose MIME is broken has its fields in the text.
  return /^final-recipient *:/im.test(notice) ? inStatus(notice, notice) : inNotice(parts);
}

function inStatus(text: string, notice: string): Failure[] {
  return blocksOf(text).flatMap((block) => {
    const fields = fieldsIn(block);
    if (!/^(fail|error|expired)/i.test(first(fields, 'action'))) return [];
    const [final] = addressesIn(fields, 'final-recipient');
    const [original] = addressesIn(fields, 'original-recipient');
    const recipient = final ?? original;
    if (!recipient) return [];

    const diagnostic = first(fields, 'diagnostic-code') || saidOf(recipient, notice);
    const failure = { recipient, status: first(fields, 'status'), diagnostic };
    const isForwarded = original && addressKey(original) !== addressKey(recipient);
    return isForwarded
      ? [failure, { ...failure, recipient: original, forwarded: true }]
      : [failure];
  });
}

/** One for each recipient. Not every server puts an empty line between them, or only there. */
function blocksOf(text: string): string[] {
  const blocks = [''];
  const seen = new Set<string>();
  for (const paragraph of text.split(/\n[ \t]*\n/)) {
    for (const [index, line] of paragraph.split('\n').entries()) {
      const name = FIELD_OF_RECIPIENT.exec(line)?.[1]?.toLowerCase();
      const isComplete = seen.has('action') && seen.size > 1;
      if (name && (seen.has(name) || (index === 0 && isComplete))) {
        blocks.push('');
        seen.clear();
      }
      if (name) seen.add(name);
      blocks[blocks.length - 1] += `${line}\n`;
    }
  }
  return blocks.slice(0, MAX_RECIPIENTS);
}

/** Exim, qmail and others write only for people. */
function inNotice({ headers, notice, returned }: ReportParts): Failure[] {
  const subject = subjectOf(headers);
  const named = addressesIn(headers, 'x-failed-recipients');
  if (named.length === 0 && (!FAILED.test(subject) || STILL_TRYING.test(subject + notice)))
    return [];
  return (named.length > 0 ? named : addressesIn(returned.headers, 'to'))
    .map((recipient) => ({ recipient, status: '', diagnostic: saidOf(recipient, notice) }))
    .filter(({ diagnostic }) => named.length > 0 || diagnostic);
}

/** From where the notice names this address to where it turns to another. */
function saidOf(address: string, notice: string): string {
  const key = addressKey(address);
  const isIn = (line: string) =>
    line
      .toLowerCase()
      .split(/[\s<>"(),;:]+|\.(?=\.|\s|$)/)
      .includes(key);
  const lines = notice.split('\n').filter((line) => !/^\s*(to|cc|from|subject) *:/i.test(line));
  const start = lines.findIndex(isIn);
  if (start < 0) return '';
  const end = lines.findIndex(
    (line, index) => index > start && /^\s*<?[^\s@]+@\S+(:|\s*$)/.test(line) && !isIn(line),
  );
  return lines
    .slice(start, end < 0 ? undefined : end)
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, MAX_DIAGNOSTIC_LENGTH);
}
