import { escapeHtml } from '../html/escape-html.js';
import type { Span } from './document.js';

/** The attributes to add to each element, with a leading space. Images need `img`. */
export type SpanAttributes = Partial<Record<'a' | 'code' | 'img', string>>;

export function spansHtml(spans: Span[], attributes: SpanAttributes = {}): string {
  return spans.map((span) => spanHtml(span, attributes)).join('');
}

function spanHtml(span: Span, { a = '', code = '', img }: SpanAttributes): string {
  const text = escapeHtml(span.text);
  let html =
    span.image && img
      ? `<img src="${escapeHtml(span.image)}" alt="${text}"${img}>`
      : text.replaceAll('\n', '<br>\n');
  if (span.code) html = `<code${code}>${html}</code>`;
  if (span.strike) html = `<del>${html}</del>`;
  if (span.italic) html = `<em>${html}</em>`;
  if (span.bold) html = `<strong>${html}</strong>`;
  return span.url ? `<a href="${escapeHtml(span.url)}"${a}>${html}</a>` : html;
}
