import type { EmailPart, StructuredMessage } from '../notification/message.js';
import { overlay } from './compiled-template.js';

/** Merges `over` into `under` field by field. Attachments, `cc` and `bcc` are added instead. */
export function mergeMessage(under: StructuredMessage, over: StructuredMessage): StructuredMessage {
  const merged: StructuredMessage = overlay({ ...under }, { ...over });
  if (!under.email || !over.email) return merged;
  const email: EmailPart = { ...merged.email };
  for (const field of ['cc', 'bcc'] as const) {
    const [first, second] = [under.email[field], over.email[field]];
    if (first && second) email[field] = [...new Set([first, second].flat())];
  }
  const attachments = [...(under.email.attachments ?? []), ...(over.email.attachments ?? [])];
  if (attachments.length > 0) email.attachments = attachments;
  return { ...merged, email };
}
