import { isLabelledLink, type Span } from '../../markdown/document.js';
import type { Paragraph } from '../../markdown/paragraphs.js';
import type { ChatContent } from '../chat.js';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const SECTION_TYPES = {
  text: 'rich_text_section',
  quote: 'rich_text_quote',
  code: 'rich_text_preformatted',
};

/**
 * Formatting goes in a `rich_text` block, whose text Slack never parses; its `mrkdwn` has no way to
 * escape `*` or `_`. `text` is then only for notifications, and for servers that show no blocks.
 */
export function slackMessage({ text, paragraphs }: ChatContent) {
  return {
    text: paragraphs?.map(({ spans }) => spans.map(spanText).join('')).join('\n\n') ?? escape(text),
    ...(paragraphs && { blocks: [{ type: 'rich_text', elements: paragraphs.map(sectionOf) }] }),
    mrkdwn: false,
    // A link preview would fetch the URL, and so consume a one-time sign-in link.
    unfurl_links: false,
    unfurl_media: false,
  };
}

/** Escapes angle brackets, so `<!channel>` notifies nobody and a link cannot hide its URL. */
function escape(text: string): string {
  return text.replace(/[&<>]/g, (sign) => ENTITIES[sign] ?? sign);
}

function spanText(span: Span): string {
  const text = escape(span.text);
  return span.url && isLabelledLink(span) ? `<${escape(span.url)}|${text}>` : text;
}

function sectionOf({ type, spans }: Paragraph, index: number, all: Paragraph[]) {
  // Slack puts no space between two plain sections.
  const gap = type === 'text' && all[index + 1]?.type === 'text' ? [{ text: '\n\n' }] : [];
  return { type: SECTION_TYPES[type], elements: [...spans, ...gap].map(elementOf) };
}

function elementOf({ text, url, bold, italic, strike, code }: Span) {
  const style = (bold ?? italic ?? strike ?? code) && { bold, italic, strike, code };
  return { type: url ? 'link' : 'text', text, url, style };
}
