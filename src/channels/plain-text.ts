import type { Body } from '../notification/message.js';
import { visibleText } from './html/visible-text.js';
import { textOfSpans, type Document } from './markdown/document.js';
import { markdownText } from './markdown/markdown-text.js';
import { parseMarkdown } from './markdown/parse-markdown.js';

/**
 * The body's text, or else its Markdown or HTML converted to text; undefined if blank. Throws an
 * `InvalidInputError` if it cannot be converted in full.
 */
export function plainText(body: Body, title?: string): string | undefined {
  const { text, html } = body;
  if (text?.trim()) return text;
  const document = formattedBody(body, title);
  return (document && markdownText(document)) || (html && visibleText(html)) || undefined;
}

/**
 * The parsed Markdown of a body, unless that is blank or `text` takes its place. A channel that shows
 * a `title` above the body gives it, so that an opening heading does not repeat it.
 */
export function formattedBody({ markdown, text }: Body, title?: string): Document | undefined {
  if (!markdown || text?.trim()) return undefined;
  const document = parseMarkdown(markdown);
  const [first, ...others] = document.blocks;
  const repeatsTitle =
    first?.type === 'heading' && textOfSpans(first.spans).trim() === title?.trim();
  const blocks = repeatsTitle ? others : document.blocks;
  return blocks.length > 0 ? { ...document, blocks } : undefined;
}
