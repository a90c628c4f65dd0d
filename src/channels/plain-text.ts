import type { Body } from '../notification/message.js';
import { visibleText } from './html/visible-text.js';
import type { Document } from './markdown/document.js';
import { markdownText } from './markdown/markdown-text.js';
import { parseMarkdown } from './markdown/parse-markdown.js';

/**
 * The body's text, or else its Markdown or HTML converted to text; undefined if blank. Throws an
 * `InvalidInputError` if it cannot be converted in full.
 */
export function plainText(body: Body): string | undefined {
  const { text, html } = body;
  if (text?.trim()) return text;
  const document = formattedBody(body);
  return (document && markdownText(document)) || (html && visibleText(html)) || undefined;
}

/** The parsed Markdown of a body, unless that is blank or `text` takes its place. */
export function formattedBody({ markdown, text }: Body): Document | undefined {
  if (!markdown || text?.trim()) return undefined;
  const document = parseMarkdown(markdown);
  return document.blocks.length > 0 ? document : undefined;
}
