import { compile } from 'html-to-text';
import type { StructuredMessage } from '../notification/message.js';

// The converter blocks the event loop, recurses per level and slows down with every open tag.
const MAX_HTML_LENGTH = 512 * 1024;
const MAX_TAGS = 10_000;
const MAX_DEPTH = 100;

const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];

const convert = compile({
  wordwrap: false,
  limits: { maxDepth: MAX_DEPTH },
  selectors: [
    { selector: 'a', options: { hideLinkHrefIfSameAsText: true } },
    ...['img', 'title'].map((selector) => ({ selector, format: 'skip' })),
    ...HEADINGS.map((selector) => ({ selector, options: { uppercase: false } })),
    // Mail is laid out with tables, whose cells would otherwise run into each other.
    ...['td', 'th'].map((selector) => ({ selector, format: 'block' })),
    // A prefix on each line of each level would multiply the size of nested quotes.
    { selector: 'blockquote', format: 'block' },
  ],
});

/** What a message says without markup: its text, or else the text of its HTML. Never blank. */
export function plainText({ text, html }: StructuredMessage): string | undefined {
  if (text?.trim()) return text;
  if (!html) return undefined;
  return convert(bounded(html)).trim() || undefined;
}

function bounded(html: string): string {
  const head = html.slice(0, MAX_HTML_LENGTH);
  let end = -1;
  for (let tags = 0; tags <= MAX_TAGS; tags++) {
    end = head.indexOf('<', end + 1);
    if (end < 0) return head;
  }
  return head.slice(0, end);
}
