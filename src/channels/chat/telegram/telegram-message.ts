import type { Span } from '../../markdown/document.js';
import { spanText } from '../../markdown/markdown-text.js';
import type { Paragraph } from '../../markdown/paragraphs.js';
import type { ChatContent } from '../chat.js';

/** A link is matched only so that an @ in it is passed over. */
const LINK_OR_MENTION = /https?:\/\/\S+|(?<![\p{L}\p{N}_])@\w{2,}/gu;
/** Telegram ignores entities beyond this number. */
const MAX_ENTITIES = 100;
const MAX_LENGTH = 4096;

/** A range of the text, in UTF-16 code units, and how to show it. */
interface Entity {
  type: string;
  offset: number;
  length: number;
  url?: string;
}

/** With no `parse_mode`, Telegram reads no markup in the text. Formatting goes in `entities`. */
export function telegramMessage(content: ChatContent) {
  const formatted = content.paragraphs && format(content.paragraphs);
  const fits =
    formatted && formatted.entities.length <= MAX_ENTITIES && formatted.text.length <= MAX_LENGTH;
  const { text, entities } = fits ? formatted : plain(content.text);
  return {
    text,
    ...(entities.length > 0 && { entities }),
    // A link preview would fetch the URL, and so consume a one-time sign-in link.
    link_preview_options: { is_disabled: true },
  };
}

function plain(text: string) {
  const mentions = mentionsIn(text);
  const wholeText = [{ type: 'pre', offset: 0, length: text.length }];
  return { text, entities: mentions.length > MAX_ENTITIES ? wholeText : mentions };
}

function format(paragraphs: Paragraph[]) {
  let text = '';
  const entities: Entity[] = [];
  for (const { type, spans } of paragraphs) {
    if (text) text += '\n\n';
    const start = text.length;
    for (const span of spans) {
      // A `text_link` takes no mailto or tel address, so such a link is written out.
      const url = span.url && /^https?:/i.test(span.url) ? span.url : undefined;
      const shown = url ? span.text : spanText(span);
      const range = { offset: text.length, length: shown.length };
      if (url) entities.push({ type: 'text_link', ...range, url });
      entities.push(...stylesOf(span).map((style) => ({ type: style, ...range })));
      text += shown;
    }
    const range = { offset: start, length: text.length - start };
    if (type !== 'text') entities.push({ type: type === 'code' ? 'pre' : 'blockquote', ...range });
  }
  const inert = entities.filter(({ type }) => ['code', 'pre', 'text_link'].includes(type));
  const mentions = mentionsIn(text).filter(
    (mention) => !inert.some((each) => overlap(each, mention)),
  );
  return { text, entities: [...entities, ...mentions].sort((a, b) => a.offset - b.offset) };
}

/** Code cannot be combined with another style or a link. */
function stylesOf({ bold, italic, strike, code, url }: Span): string[] {
  if (code && !url) return ['code'];
  return [bold && 'bold', italic && 'italic', strike && 'strikethrough'].flatMap(
    (style) => style || [],
  );
}

/** An @name pings unless it is marked as code. */
function mentionsIn(text: string): Entity[] {
  return [...text.matchAll(LINK_OR_MENTION)]
    .filter(([found]) => found.startsWith('@'))
    .map(({ index, 0: found }) => ({ type: 'code', offset: index, length: found.length }));
}

function overlap(a: Entity, b: Entity): boolean {
  return a.offset < b.offset + b.length && b.offset < a.offset + a.length;
}
