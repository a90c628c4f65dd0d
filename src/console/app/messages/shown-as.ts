import type { StructuredMessage } from '../api.js';
import type { Shown } from './message-view.js';

/** The invisible marks that a template puts around a variable's value in Markdown. */
const ISOLATE_MARKS = /[\u2068\u2069]/g;

/**
 * Picks the parts of a message that a channel uses, for when the service's preview is unavailable.
 * Markdown is shown as it was written.
 */
export function shownAs(method: string, message: StructuredMessage): Shown {
  const { subject, html, data, email, sms, push, inbox } = message;
  const source = (markdown?: string) => markdown?.replace(ISOLATE_MARKS, '');
  const text = message.text ?? source(message.markdown);
  const smsText = sms?.text ?? text;
  const body = push?.body ?? text;
  if (method === 'sms' && smsText) return { method, content: { text: smsText } };
  if (method === 'push' && (body || !html)) {
    return { method, content: { ...push, title: push?.title ?? subject, body, data } };
  }
  if (method === 'inbox' && (inbox?.body || text || !html)) {
    return { method, content: { title: subject, body: text, ...inbox, data } };
  }
  if (!['email', 'sms', 'push', 'inbox'].includes(method)) {
    if (message.chat?.text) return { method, content: message.chat };
    return { method, content: message.markdown ? { text } : message };
  }
  // Only the service turns HTML into text, so for any channel HTML alone is shown as mail.
  const mailText = email?.text ?? message.text ?? source(email?.markdown) ?? text;
  return {
    method: 'email',
    content: { ...email, subject, text: mailText, html: email?.html ?? html },
  };
}
