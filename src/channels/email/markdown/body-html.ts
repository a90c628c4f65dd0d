import { escapeHtml } from '../../html/escape-html.js';
import {
  isLabelledLink,
  onlySpan,
  type Block,
  type Document,
  type Span,
  type Table,
} from '../../markdown/document.js';
import { spansHtml, type SpanAttributes } from '../../markdown/span-html.js';
import { LAYOUT_TABLE, LIGHT, MONOSPACE, type Theme } from './theme.js';

/** Right-to-left text would show the groups of a phone or card number in reverse order. */
const TAG_OR_NUMBER = /<[^>]*>|(?<![#\d])[+(]*\d[\d ().-]{4,}\d/g;
const HEADING_SIZES = [24, 19, 16];
/** A longer code span would not fit a phone's screen in large type. */
const MAX_LARGE_CODE_LENGTH = 14;

/**
 * A document as HTML for mail clients. Styles are inline, since many clients drop style sheets; the
 * classes are for the dark mode and phone rules in frame-html.ts.
 */
export function bodyHtml({ blocks, direction }: Document, theme: Theme): string {
  const writer = new BodyWriter(theme, direction === 'rtl' ? 'right' : 'left');
  return blocks.map((block, index) => writer.topLevel(block, index === 0)).join('\n');
}

export function isButton(span: Span | undefined): span is Span & { url: string } {
  return span !== undefined && isLabelledLink(span) && !span.image;
}

class BodyWriter {
  private readonly attributes: SpanAttributes;

  constructor(
    private readonly theme: Theme,
    /** The side on which lines begin. Mail clients do not know CSS's logical properties. */
    private readonly start: 'left' | 'right',
  ) {
    this.attributes = {
      a: ` class="link" style="color:${theme.link}"`,
      code: ` class="shade" dir="ltr" style="padding:2px 5px;border-radius:4px;background-color:${LIGHT.page};font-family:${MONOSPACE};font-size:14px"`,
      img: ' style="max-width:100%;height:auto;border:0"',
    };
  }

  topLevel(block: Block, isFirst: boolean): string {
    if (block.type === 'heading') return this.heading(block, isFirst ? 0 : 28);
    const only = block.type === 'paragraph' ? onlySpan(block.spans) : undefined;
    if (isButton(only)) return this.button(only);
    const isCode = only?.code && !only.url && only.text.length <= MAX_LARGE_CODE_LENGTH;
    return isCode ? this.largeCode(only) : this.block(block, 16);
  }

  private block(block: Block, gap: number): string {
    const margin = `margin:0 0 ${gap}px`;
    switch (block.type) {
      case 'paragraph':
        return `<p style="${margin}">${this.spans(block.spans)}</p>`;
      case 'heading':
        return this.heading(block, 0);
      case 'code':
        return `<pre class="shade" dir="ltr" style="${margin};padding:12px 16px;border-radius:6px;background-color:${LIGHT.page};font-family:${MONOSPACE};font-size:14px;line-height:20px;text-align:left;white-space:pre-wrap">\n${escapeHtml(block.text)}</pre>`;
      case 'quote':
        return `<blockquote class="muted line" style="${margin};padding:0 16px;border-${this.start}:3px solid ${LIGHT.line};color:${LIGHT.muted}">${this.blocks(block.blocks, 8)}</blockquote>`;
      case 'list': {
        const [tag, start] =
          block.start === undefined ? ['ul', ''] : ['ol', ` start="${block.start}"`];
        const items = block.items.map((item) => `<li>${this.blocks(item, 4)}</li>`);
        return `<${tag}${start} style="${margin};padding:0;padding-${this.start}:24px">\n${items.join('\n')}\n</${tag}>`;
      }
      case 'table':
        return this.table(block);
      case 'rule':
        return `<hr class="line" style="margin:24px 0;border:0;border-top:1px solid ${LIGHT.line}">`;
    }
  }

  private blocks(blocks: Block[], gap: number): string {
    return blocks.map((block) => this.block(block, gap)).join('\n');
  }

  private heading({ level, spans }: { level: number; spans: Span[] }, gapAbove: number): string {
    const size = HEADING_SIZES[level - 1] ?? 16;
    return `<h${level} style="margin:${gapAbove}px 0 12px;font-size:${size}px;line-height:${size + 8}px">${this.spans(spans)}</h${level}>`;
  }

  /** Outlook ignores a link's padding, so the cell has the colour and Outlook's own padding. */
  private button({ text, url }: Span & { url: string }): string {
    const { brand, onBrand } = this.theme;
    return `<table ${LAYOUT_TABLE} class="button" style="margin:24px 0"><tr><td align="center" bgcolor="${brand}" style="border-radius:6px;mso-padding-alt:12px 24px"><a href="${escapeHtml(url)}" style="display:block;padding:12px 24px;color:${onBrand};font-weight:bold;text-decoration:none">${escapeHtml(text)}</a></td></tr></table>`;
  }

  private largeCode({ text }: Span): string {
    return `<p class="shade" dir="ltr" style="margin:24px 0;padding:16px;border-radius:6px;background-color:${LIGHT.page};font-size:28px;line-height:36px;letter-spacing:3px;text-align:center"><code style="font-family:${MONOSPACE};font-weight:bold">${escapeHtml(text)}</code></p>`;
  }

  private table({ header, rows, align }: Table): string {
    const end = this.start === 'left' ? 'right' : 'left';
    // Markdown's "left" and "right" are the start and the end of a line.
    const sides = { left: this.start, center: 'center', right: end };
    const rowOf = (cells: Span[][], tag: 'th' | 'td') => {
      const html = cells.map((cell, column) => {
        const side = sides[align[column] ?? 'left'];
        const gap = column > 0 ? `;padding-${this.start}:12px` : '';
        // A price must not be broken over two lines.
        const wrap = side === end && isShort(cell) ? ';white-space:nowrap' : '';
        const look = tag === 'th' ? `;color:${LIGHT.muted};font-size:13px` : '';
        const name = tag === 'th' ? 'th scope="col" class="muted line"' : 'td class="line"';
        return `<${name} align="${side}" valign="top" style="padding:8px 0${gap};border-bottom:1px solid ${LIGHT.line}${wrap}${look}">${this.spans(cell)}</${tag}>`;
      });
      return `<tr>${html.join('')}</tr>\n`;
    };
    const body = rows.map((row) => rowOf(row, 'td')).join('');
    // Words stay whole, so a table that is too wide for a phone scrolls.
    return `<div style="margin:0 0 20px;overflow-x:auto"><table class="data" width="100%" cellpadding="0" cellspacing="0" border="0" style="word-break:normal;color:inherit;font-size:15px;line-height:22px">\n${header ? rowOf(header, 'th') : ''}${body}</table></div>`;
  }

  private spans(spans: Span[]): string {
    const html = spansHtml(spans, this.attributes);
    if (this.start === 'left') return html;
    return html.replace(TAG_OR_NUMBER, (found) =>
      found.startsWith('<') ? found : `<span dir="ltr">${found}</span>`,
    );
  }
}

function isShort(cell: Span[]): boolean {
  return cell.reduce((length, { text }) => length + text.length, 0) <= 16;
}
