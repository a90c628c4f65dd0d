import { isLabelledLink, onlySpan, type Document, type Span } from './document.js';
import { paragraphsOf } from './paragraphs.js';

/** The document as plain text, in which each link is written out whole. */
export function markdownText({ blocks }: Document): string {
  return paragraphsOf(blocks, '-')
    .map(({ spans }) => {
      const only = onlySpan(spans);
      if (!only || !isLabelledLink(only)) return spans.map(spanText).join('');
      const label = only.text.trim();
      return `${label}${/\p{Terminal_Punctuation}$/u.test(label) ? '' : ':'} ${addressOf(only)}`;
    })
    .join('\n\n');
}

export function spanText(span: Span): string {
  return isLabelledLink(span) ? `${span.text} (${addressOf(span)})` : span.text;
}

/** Phones and mail clients make a link of a bare number or mail address. */
function addressOf({ url = '' }: Span): string {
  return url.includes('?') ? url : url.replace(/^(mailto|tel):/i, '');
}
