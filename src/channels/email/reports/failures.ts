// Extracts the failed recipients, and the reason for each, from a bounce email.
import { addressKey } from '../../../notification/user.js';
import type { Bounce } from '../reply-classifier.js';
import { isFailureNotice, isFromMailSystem, replyIn, sectionsOf } from './notice.js';
import { addressesIn, fieldsIn, first, type ReportParts } from './report-parts.js';

export interface Failure extends Bounce {
  recipient: string;
  /** True if delivery failed at an address that `recipient` forwards to. */
  forwarded?: boolean;
}

const FIELD_OF_RECIPIENT = /^((final|original)-recipient|action) *:/i;
const NAMES_RECIPIENT = /^(final|original)-recipient *:/im;
/** How Exim and Postfix name the original address of a forwarded email. */
const FORWARDED_FROM = /(?:generated|expanded) from\s+<?([^\s<>()]+@[^\s<>()]+)/i;
/** More recipients than any email of ours can have. */
const MAX_RECIPIENTS = 128;

export function failuresIn(parts: ReportParts): Failure[] {
  const { status = '', notice } = parts;
  if (NAMES_RECIPIENT.test(status)) return inStatus(status, parts);
  // A DSN whose MIME is broken has its fields in the text.
  if (isFromMailSystem(parts) && NAMES_RECIPIENT.test(notice)) return inStatus(notice, parts);
  return isFailureNotice(parts) ? inNotice(parts) : [];
}

function inStatus(text: string, parts: ReportParts): Failure[] {
  const failed = blocksOf(text).flatMap((block) => {
    const fields = fieldsIn(block);
    const action = first(fields, 'action') || first(fields, 'status');
    const [original] = addressesIn(fields, 'original-recipient');
    const [recipient = original] = addressesIn(fields, 'final-recipient');
    return recipient && /^(fail|error|expired|5\.)/i.test(action)
      ? { fields, recipient, original }
      : [];
  });
  const sections = sectionsOf(
    parts,
    failed.map(({ recipient }) => recipient),
  );
  return failed.flatMap(({ fields, recipient, original }) => {
    const notice = sections.get(addressKey(recipient)) ?? '';
    const diagnostic = first(fields, 'diagnostic-code').replace(/^[\w-]+ *; */, '');
    const status = first(fields, 'status');
    const failure = { recipient, status, diagnostic: diagnostic || replyIn(notice), notice };
    return withForward(failure, original);
  });
}

/** Splits a DSN into one block per recipient. Blank lines alone are not a reliable separator. */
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

/** Reads failures from the human-readable text, which is all that Exim, qmail and others send. */
function inNotice(parts: ReportParts): Failure[] {
  const named = addressesIn(parts.headers, 'x-failed-recipients');
  return [...sectionsOf(parts, named.length > 0 ? named : undefined)].flatMap(
    ([recipient, notice]) =>
      withForward(
        { recipient, diagnostic: replyIn(notice), notice },
        FORWARDED_FROM.exec(notice)?.[1],
      ),
  );
}

function withForward(failure: Failure, original: string | undefined): Failure[] {
  return original && addressKey(original) !== addressKey(failure.recipient)
    ? [failure, { ...failure, recipient: original, forwarded: true }]
    : [failure];
}
