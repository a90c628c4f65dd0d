import { isLabelledLink, type Span } from '../../markdown/document.js';
import { spanText } from '../../markdown/markdown-text.js';
import type { Paragraph } from '../../markdown/paragraphs.js';
import type { ChatContent } from '../chat.js';

/** Discord reads a link whole and shows it as it is, so a backslash in one would break it. */
const LINK = /https?:\/\/\w[\w.-]*\w[^\s<]*<?/;
const SIGN = /[\\*_~|`<[\]]|@(?=everyone|here)|:(?=[a-z][\w+-]*:)/;
/** Markup that starts a heading, quote, list or subtext. */
const LINE_START = /(?<=^[ \t]{0,20})[#>-]|(?<=^[ \t]{0,20}\d{1,9})\.(?= )/;

const ENDS_IN_LINK = /https?:\/\/[^\s<>]*$/;
const ZERO_WIDTH_SPACE = '\u200B';
const MARKUP = new RegExp(`(${LINK.source})|${SIGN.source}|${LINE_START.source}`, 'gm');

/** Discord has no switch that turns Markdown off. */
export function escapeMarkdown(text: string): string {
  // Add a space, or the backslash that escapes "<" would become part of the preceding link.
  return text.replace(MARKUP, (sign, link?: string) => link?.replace(/<$/, ' \\<') ?? `\\${sign}`);
}

export function discordMarkdown({ text, paragraphs }: ChatContent): string {
  return paragraphs?.map(paragraphMarkdown).join('\n\n') ?? escapeMarkdown(text);
}

function paragraphMarkdown({ type, spans }: Paragraph): string {
  if (type === 'code') return `\`\`\`\n${separateBackticks(spans[0]?.text ?? '')}\n\`\`\``;
  const markdown = spans.map(spanMarkdown).reduce((before, next) => {
    // Two spans' marks must not run together, and a bare link must not take in the mark after it.
    if (/[*_~`]$/.test(before) && /^[*_~`]/.test(next)) return before + ZERO_WIDTH_SPACE + next;
    return ENDS_IN_LINK.test(before) && /^[*_~`[<\\]/.test(next)
      ? `${before} ${next}`
      : before + next;
  }, '');
  return type === 'quote' ? markdown.replace(/^/gm, '> ') : markdown;
}

function spanMarkdown(span: Span): string {
  const { text, bold, italic, strike } = span;
  const inner = text.trim();
  if (!inner) return text;
  const marks = [bold && '**', italic && '*', strike && '~~'].filter(Boolean);
  let markdown = unstyledMarkdown({ ...span, text: inner });
  if (marks.length > 0 && ENDS_IN_LINK.test(markdown)) markdown += ` ${ZERO_WIDTH_SPACE}`;
  // Marks work only when they touch the text, so white space stays outside them.
  const styled = [...marks, markdown, ...marks.toReversed()].join('');
  return text.replace(inner, () => styled);
}

function unstyledMarkdown(span: Span): string {
  const { text, url, code } = span;
  if (url && /^https?:/i.test(url)) {
    // Discord does not show a labelled link whose label holds an address or a bracket.
    if (!isLabelledLink(span)) return `<${url}>`;
    const label = escapeMarkdown(text);
    return /:\/\/|[[\]]/.test(text) ? `${label} <${url}>` : `[${label}](<${url}>)`;
  }
  if (url || !code) return escapeMarkdown(spanText(span));
  return text.includes('`') ? `\`\` ${separateBackticks(text)} \`\`` : `\`${text}\``;
}

/** A backslash escapes nothing inside code, so a run of backticks is broken up invisibly. */
function separateBackticks(text: string): string {
  return text.replace(/`(?=`)/g, `\`${ZERO_WIDTH_SPACE}`);
}
