import type { StructuredMessage } from '../notification/message.js';
import { visibleText } from './html/visible-text.js';

/**
 * The message's text, or else its HTML converted to text; undefined if blank. Throws an
 * `InvalidInputError` if the HTML cannot be converted in full.
 */
export function plainText({ text, html }: StructuredMessage): string | undefined {
  if (text?.trim()) return text;
  return (html && visibleText(html)) || undefined;
}
