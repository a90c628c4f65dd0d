import type { Span } from '../../markdown/document.js';
import type { Paragraph } from '../../markdown/paragraphs.js';
import type { ChatContent } from '../chat.js';

/** A URL, up to whitespace, an angle bracket, a quote or CJK punctuation. */
const LINK = /https?:\/\/[\p{L}\p{N}[][^\s<>"\u3000-\u303f\uff00-\uffef]*/giu;
const SENTENCE_END = /[.,;:!?'*\]]+$/;

/** A `TextBlock` would render Markdown. A `TextRun` does not, so each link needs an action. */
export function teamsCard({ text, paragraphs }: ChatContent) {
  const content = {
    type: 'AdaptiveCard',
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    version: '1.4',
    body: paragraphs?.map(blockOf) ?? [
      { type: 'RichTextBlock', inlines: [...runsOf(text)].filter((run) => run.text) },
    ],
  };
  const contentType = 'application/vnd.microsoft.card.adaptive';
  return { type: 'message', attachments: [{ contentType, contentUrl: null, content }] };
}

function blockOf({ type, spans }: Paragraph) {
  const runOf = ({ text, url, bold, italic, strike, code }: Span) => ({
    type: 'TextRun',
    text,
    weight: bold && 'Bolder',
    italic,
    strikethrough: strike,
    fontType: code || type === 'code' ? 'Monospace' : undefined,
    isSubtle: type === 'quote' || undefined,
    selectAction: url && { type: 'Action.OpenUrl', url },
  });
  return { type: 'RichTextBlock', inlines: spans.map(runOf) };
}

function* runsOf(text: string) {
  let position = 0;
  for (const { index, 0: found } of text.matchAll(LINK)) {
    const url = withoutPunctuation(found);
    if (!URL.canParse(url)) continue;
    yield { type: 'TextRun', text: text.slice(position, index) };
    yield { type: 'TextRun', text: url, selectAction: { type: 'Action.OpenUrl', url } };
    position = index + url.length;
  }
  yield { type: 'TextRun', text: text.slice(position) };
}

function withoutPunctuation(link: string): string {
  const url = link.replace(SENTENCE_END, '');
  const closesSentence = url.endsWith(')') && url.split(')').length > url.split('(').length;
  return closesSentence ? url.slice(0, -1).replace(SENTENCE_END, '') : url;
}
