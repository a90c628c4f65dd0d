import { InvalidInputError } from '../notification/errors.js';
import { emailBodyOf, type Body, type StructuredMessage } from '../notification/message.js';
import { partAt, type Parts } from './compiled-template.js';
import { MarkdownSource } from './liquid/markdown-source.js';
import { Markup } from './liquid/markup.js';
import type { PartRenderer } from './part-renderer.js';
import type { PartKind } from './template-part.js';

const KINDS = ['markdown', 'html', 'text'] as const;
const AS_CONTENT = {
  markdown: (body: string) => new MarkdownSource(body),
  html: (body: string) => new Markup(body),
  text: (body: string) => body,
};

/**
 * The forms of the email's body that a layout wraps. Markdown fills a layout's html or text where
 * the message has none. What the request's own message gives is left as it is.
 */
export function wrappedBody(
  message: StructuredMessage,
  layout: Parts,
  renderer: PartRenderer,
  fromRequest: Body,
): Body {
  const body = emailBodyOf(message);
  const wrapped: Body = {};
  for (const kind of KINDS) {
    const frame = partAt(layout, kind);
    if (!frame || (kind !== 'markdown' && fromRequest[kind] !== undefined)) continue;
    const content =
      body[kind] ?? (body.markdown && renderer.convert(body.markdown, 'markdown', kind));
    if (content === undefined) continue;

    let isPlaced = false;
    const place = () => {
      isPlaced = true;
      return AS_CONTENT[kind](content);
    };
    wrapped[kind] = renderer.render(frame, kind, 'layout', { content: place });
    if (!isPlaced) throw noContent(kind);
  }
  return wrapped;
}

function noContent(kind: PartKind): InvalidInputError {
  const message = `The layout's ${kind} has no {{ content }}`;
  return InvalidInputError.at('template', message, 'invalid_layout');
}
