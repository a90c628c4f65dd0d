import { emailBodyOf, type Message } from '../../notification/message.js';
import { plainText } from '../plain-text.js';
import { mapLiterals } from './literal.js';

/**
 * A message as a custom strategy expects it: with `text` filled in from the Markdown, and with each
 * literal escaped, since another Markdown parser does not know our marks.
 */
export function messageForPlugin(method: string, given: Message): Message {
  if (typeof given !== 'object' || given === null) return given;
  const message = method === 'email' && given.email ? { ...given, ...emailBodyOf(given) } : given;
  if (typeof message.markdown !== 'string') return message;
  return { ...message, text: plainText(message), markdown: mapLiterals(message.markdown, escape) };
}

function escape(text: string): string {
  return text
    .replace(/\s*\n\s*/g, ' ')
    .replace(/[\\`*_[\]<>&|~#()!]|^\s*[-+=]|(?<=^\s*\d+)\./g, (sign) => `\\${sign.trim()}`);
}
