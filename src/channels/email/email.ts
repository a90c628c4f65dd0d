// Builds a validated, provider-independent `Email` from a user and a message.
import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import { emailBodyOf, type StructuredMessage } from '../../notification/message.js';
import { addressKey, type User } from '../../notification/user.js';
import type { Document } from '../markdown/document.js';
import { formattedBody, plainText } from '../plain-text.js';
import {
  checkAttachments,
  withinLineLimit,
  withParameters,
  type CheckedAttachment,
} from './attachments.js';
import { checkHeaders, headerValue, unsubscribeHeaders } from './headers.js';
import { displayName, formatMailbox, oneLine, requireMailbox, type Mailbox } from './mailbox.js';

export interface Email {
  from: Mailbox;
  /**
   * True if the request overrode the default sender, so a rejected sender is the caller's error.
   */
  callerChoseFrom: boolean;
  to: Mailbox;
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo?: Mailbox;
  subject?: string;
  text?: string;
  html?: string;
  headers: Record<string, string>;
  attachments: CheckedAttachment[];
}

/** An email whose Markdown, if any, has yet to become its HTML and text. */
export interface EmailDraft extends Email {
  markdown?: Document;
  locale?: string;
}

const DERIVED_SUBJECT_LENGTH = 78;
/** Text outside of a tag, or an image. */
const VISIBLE_HTML = /(?:^|>)\s*[^<\s]|<img\b/i;

export function recipientOf({ email, name }: User): Mailbox {
  if (!String(email ?? '').trim()) {
    throw InvalidInputError.at('user.email', 'Required to send an email', NO_ADDRESS);
  }
  const mailbox = requireMailbox(email, 'user.email');
  return { ...mailbox, name: displayName(String(name ?? '')) || mailbox.name };
}

/**
 * Validates and builds an email. Derived fields are left to `completeEmail`, to keep accepting
 * cheap.
 */
export function draftEmail(user: User, message: StructuredMessage, sender: Mailbox): EmailDraft {
  const { subject = '', email = {} } = message;
  const { text, html, markdown } = emailBodyOf(message);
  const document = formattedBody({ markdown });
  const from = optionalMailbox(email.from, 'message.email.from') ?? sender;
  const draft: EmailDraft = {
    from,
    callerChoseFrom: addressKey(from.address) !== addressKey(sender.address),
    to: recipientOf(user),
    cc: mailboxes(email.cc, 'message.email.cc'),
    bcc: mailboxes(email.bcc, 'message.email.bcc'),
    replyTo: optionalMailbox(email.replyTo, 'message.email.replyTo'),
    subject: headerValue(subject, 'message.subject') || undefined,
    text: text?.trim() ? text : undefined,
    html: html && VISIBLE_HTML.test(html) ? html : undefined,
    headers: checkHeaders(email.headers),
    attachments: checkAttachments(email.attachments),
    ...(document && { markdown: document, locale: user.locale }),
  };
  if (!draft.text && !draft.html && !document && draft.attachments.length === 0) {
    throw InvalidInputError.at(
      'message',
      'An email needs text, html or an attachment, or else markdown',
    );
  }
  return draft;
}

/** Adds the derived text part, subject, default headers and attachment parameters. */
export function completeEmail(draft: Email, unsubscribeUrl?: string): Email {
  const text = textOf(draft);
  return {
    ...draft,
    text,
    subject: draft.subject ?? firstLine(text ?? draft.attachments[0]?.filename ?? 'Notification'),
    // Auto-Submitted prevents out-of-office replies (RFC 3834).
    headers: {
      'Auto-Submitted': 'auto-generated',
      ...draft.headers,
      ...unsubscribeHeaders(unsubscribeUrl, draft.cc.length + draft.bcc.length > 0),
    },
    attachments: draft.attachments.map(withParameters).map(withinLineLimit),
  };
}

/** The email's first non-ASCII address, if any. Only some providers support such addresses. */
export function nonAsciiAddressIn({
  from,
  to,
  cc,
  bcc,
  replyTo = from,
}: Email): string | undefined {
  return [from, to, ...cc, ...bcc, replyTo].find(({ address }) => /[^ -~]/.test(address))?.address;
}

/** An email as JSON. Inline images of up to `inlineBytes` keep their content. */
export function describeEmail(email: Email, inlineBytes = 0): Record<string, unknown> {
  return {
    from: formatMailbox(email.from),
    to: formatMailbox(email.to),
    cc: email.cc.map(formatMailbox),
    bcc: email.bcc.map(formatMailbox),
    replyTo: email.replyTo ? formatMailbox(email.replyTo) : null,
    subject: email.subject,
    text: email.text ?? null,
    html: email.html ?? null,
    headers: email.headers,
    attachments: email.attachments.map(({ filename, contentType, cid = null, size, content }) => ({
      filename,
      contentType,
      cid,
      size,
      ...(cid && size > 0 && size <= inlineBytes && { content }),
    })),
  };
}

/** Returns undefined if the HTML cannot be converted; the email is then sent as HTML only. */
function textOf(draft: Email): string | undefined {
  try {
    return plainText({ text: draft.text, html: draft.html });
  } catch (error) {
    if (error instanceof InvalidInputError) return undefined;
    throw error;
  }
}

function optionalMailbox(input: string | undefined, path: string): Mailbox | undefined {
  return input?.trim() ? requireMailbox(input, path) : undefined;
}

function mailboxes(input: string | string[] | undefined, path: string): Mailbox[] {
  if (!Array.isArray(input)) return input?.trim() ? [requireMailbox(input, path)] : [];
  return input.flatMap((entry, index) => optionalMailbox(entry, `${path}.${index}`) ?? []);
}

function firstLine(text: string): string {
  const [line = ''] = text.trimStart().split('\n', 1);
  // A character is at most two code units, so this much is enough to tell whether it fits.
  const characters = Array.from(oneLine(line.slice(0, 2 * DERIVED_SUBJECT_LENGTH + 1)));
  if (characters.length <= DERIVED_SUBJECT_LENGTH) return characters.join('');
  const start = characters.slice(0, DERIVED_SUBJECT_LENGTH - 1).join('');
  return `${start.replace(/ \S*$/, '')}…`;
}
