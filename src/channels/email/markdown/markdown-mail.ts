import { matchLocales } from '../../../notification/locale.js';
import { resolveBrand, type Brand } from '../../brand.js';
import { onlySpan, textOfSpans, type Document } from '../../markdown/document.js';
import { markdownText } from '../../markdown/markdown-text.js';
import type { ChannelOptions } from '../../options.js';
import type { Email, EmailDraft } from '../email.js';
import { bodyHtml, isButton } from './body-html.js';
import { frameHtml } from './frame-html.js';
import { themeOf, type Theme } from './theme.js';

const PREHEADER_LENGTH = 140;

/** Gives a mail that was written in Markdown its HTML and text, in the brand's look. */
export class MarkdownMail {
  private readonly brand: Brand;
  private readonly theme: Theme;
  private readonly labels: Map<string, string>;

  constructor({ brand, unsubscribeLabels = {} }: ChannelOptions) {
    this.brand = resolveBrand(brand);
    this.theme = themeOf(this.brand.color);
    this.labels = new Map(Object.entries(unsubscribeLabels));
  }

  /** A `text` or `html` that the draft already has is kept. */
  fill({ markdown, locale, ...email }: EmailDraft, unsubscribeUrl?: string): Email {
    if (!markdown) return email;
    const text = markdownText(markdown);
    // The footer offers no link if the author has placed it.
    const unsubscribe =
      unsubscribeUrl && !text.includes(unsubscribeUrl)
        ? { label: this.unsubscribeLabel(locale), url: unsubscribeUrl }
        : undefined;
    const footer = [this.brand.footer, unsubscribe && `${unsubscribe.label}: ${unsubscribe.url}`]
      .filter(Boolean)
      .join('\n');
    const { brand, theme } = this;
    const frame = { brand, theme, locale, direction: markdown.direction, unsubscribe };
    return {
      ...email,
      text: email.text ?? ([text, footer].filter(Boolean).join('\n\n-- \n') || undefined),
      html:
        email.html ??
        frameHtml(
          { ...frame, title: email.subject ?? brand.name ?? '', preheader: preheaderOf(markdown) },
          bodyHtml(markdown, theme),
        ),
    };
  }

  private unsubscribeLabel(locale?: string): string {
    const [tag = 'en'] = matchLocales(this.labels.keys(), locale);
    return this.labels.get(tag) ?? 'Unsubscribe';
  }
}

/** The first words of the paragraphs. Headings are left out, since they often repeat the subject. */
function preheaderOf({ blocks }: Document): string {
  const text = blocks
    .flatMap((block) => (block.type === 'paragraph' ? [block.spans] : []))
    .filter((spans) => !isButton(onlySpan(spans)))
    .slice(0, 5)
    .map((spans) => textOfSpans(spans.filter(({ image }) => !image)))
    .join(' ')
    .slice(0, 4 * PREHEADER_LENGTH)
    .replace(/\s+/g, ' ')
    .trim();
  if (text.length <= PREHEADER_LENGTH) return text;
  return `${text.slice(0, PREHEADER_LENGTH).replace(/ \S*$|\p{Cs}$/u, '')}…`;
}
