import {
  structured,
  type Attachment,
  type EmailPart,
  type Message,
  type StructuredMessage,
} from '../notification/message.js';
import { overlay } from './compiled-template.js';

/**
 * Merges a request's message into a rendered one, field by field. Attachments, `cc` and `bcc` are
 * added instead.
 */
export function mergeMessage(rendered: StructuredMessage, given: Message): StructuredMessage {
  const over = structured(given);
  // A string or Markdown is the whole body, which the template's other forms must not hide.
  const isWholeBody = typeof given === 'string' || over.markdown !== undefined;
  const under = isWholeBody ? withoutBody(rendered) : rendered;
  const merged: StructuredMessage = overlay({ ...under }, { ...over });
  if (!under.email || !over.email) return merged;
  const email: EmailPart = { ...merged.email };
  for (const field of ['cc', 'bcc'] as const) {
    const [first, second] = [under.email[field], over.email[field]];
    if (first && second) email[field] = [...new Set([first, second].flat())];
  }
  const { attachments: present = [] } = under.email;
  const added = over.email.attachments?.filter(
    (file) => !present.some((each) => isSameFile(each, file)),
  );
  const attachments = [...present, ...(added ?? [])];
  if (attachments.length > 0) email.attachments = attachments;
  return { ...merged, email };
}

function withoutBody(message: StructuredMessage): StructuredMessage {
  const { markdown: _markdown, text: _text, html: _html, ...rest } = message;
  return rest;
}

function isSameFile(a: Attachment, b: Attachment): boolean {
  return a.filename === b.filename && a.cid === b.cid && a.content === b.content;
}
