import type { StructuredMessage } from '../notification/message.js';
import { visibleText } from './html/visible-text.js';

/**
 * What a message says without markup: its text, or else the text of its HTML. Never blank, and
 * never a part of it: HTML that cannot be read whole is an `InvalidInputError`.
 */
export function plainText({ text, html }: StructuredMessage): string | undefined {
  if (text?.trim()) return text;
  return (html && visibleText(html)) || undefined;
}
