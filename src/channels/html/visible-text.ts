import { Parser, type Handler } from 'htmlparser2';
import { InvalidInputError } from '../../notification/errors.js';
import { TableRows } from './table-rows.js';
import { TextWriter } from './text-writer.js';
import { VISIBLE, StyleSheet, type Attributes, type Visibility } from './visibility.js';

/** The parser slows down with each tag that is open. Browsers stop nesting at 512. */
const MAX_DEPTH = 1000;

const tags = (names: string) => new Set(names.split(/\s+/));
/** Mail is laid out with tables, so a cell counts as a paragraph unless its row holds data. */
const PARAGRAPHS = tags('p h1 h2 h3 h4 h5 h6 blockquote pre table td th dl figure hr');
const LINES = tags(
  `div li dt dd tr caption figcaption address article aside center details summary fieldset legend
   footer form header main nav section option`,
);
const LISTS = tags('ul ol menu');
/** Inline tags that get surrounding spaces, so their text does not merge with its neighbours. */
const SPACED = tags('button select textarea del s strike');

interface Element {
  tag: string;
  visibility: Visibility;
  breaks: number;
  preformatted: boolean;
  /** The enclosing list, with the next item's number if it is ordered. */
  list?: { next?: number };
  link?: { href: string; start: number };
}

const PAGE: Element = { tag: '', visibility: VISIBLE, breaks: 0, preformatted: false };

/** Converts HTML to its visible text, with the URL of each link, in a single pass. */
export function visibleText(html: string): string {
  const page = new PageReader();
  new Parser(page).end(html);
  return page.text.since(0);
}

class PageReader implements Partial<Handler> {
  readonly text = new TextWriter();
  private readonly rows = new TableRows(this.text);
  private readonly sheet = new StyleSheet();
  private readonly open: Element[] = [];
  /** The parser reports text in pieces, an entity at a time. */
  private pending = '';

  onopentag(tag: string, attributes: Attributes): void {
    this.flush();
    if (this.open.length >= MAX_DEPTH) {
      const message = `Nested over ${MAX_DEPTH} tags deep, so its text cannot be read; give text too`;
      throw InvalidInputError.at('message.html', message);
    }
    const parent = this.open.at(-1) ?? PAGE;
    const visibility = this.sheet.visibilityOf(tag, attributes, parent.visibility);
    const element: Element = {
      tag,
      visibility,
      breaks: breaksAround(tag, visibility, parent),
      preformatted: parent.preformatted || tag === 'pre',
      list: LISTS.has(tag) ? listOf(tag, attributes) : parent.list,
    };
    this.open.push(element);
    if (!visibility.hidden) this.begin(element, attributes);
  }

  ontext(text: string): void {
    this.pending += text;
  }

  onclosetag(): void {
    this.flush();
    const { tag, visibility, breaks, link } = this.open.pop() ?? PAGE;
    if (visibility.hidden) return;
    if (link) this.endLink(link.href, link.start);
    if (tag === 'li' || tag === 'sup') this.text.mark('');
    this.rows.close(tag);
    this.edge(tag, breaks);
  }

  onend(): void {
    this.flush();
  }

  private begin(element: Element, { href = '', alt = '', width, height, role }: Attributes): void {
    const { tag, visibility, breaks, list } = element;
    this.edge(tag, breaks);
    this.rows.open(tag, role);
    if (tag === 'br') this.text.newLine();
    if (tag === 'li') this.text.mark(list?.next === undefined ? '* ' : `${list.next++}. `);
    if (tag === 'sup' && this.text.inNumber && !visibility.invisible) this.text.mark('^');
    if (visibility.invisible) return;
    if (tag === 'a') element.link = { href: addressOf(href), start: this.text.position };
    const isPixel = [width, height].some((side) => parseFloat(side ?? '') <= 1);
    if (tag === 'img' && alt && !isPixel) this.text.words(` ${alt} `);
  }

  private edge(tag: string, breaks: number): void {
    this.text.separate(breaks);
    if (SPACED.has(tag)) this.text.words(' ');
  }

  private endLink(href: string, start: number): void {
    const pieces = this.text.position - start;
    if (!href || (pieces === 1 && this.text.since(start) === href)) return;
    this.text.words(pieces > 0 ? ` [${href}]` : ` ${href} `);
  }

  private flush(): void {
    if (!this.pending) return;
    const { tag, visibility, preformatted } = this.open.at(-1) ?? PAGE;
    const text = this.pending;
    this.pending = '';
    // "10²" must not read as 102, but "1st" needs no sign.
    if (tag === 'sup' && !/^\d/.test(text)) this.text.mark('');
    if (tag === 'style') this.sheet.add(text);
    else if (visibility.hidden || visibility.invisible) return;
    else if (visibility.zeroFontSize) this.text.words(' ');
    else if (preformatted) this.text.verbatim(text);
    else this.text.words(text);
  }
}

function breaksAround(tag: string, { display }: Visibility, parent: Element): number {
  if (LISTS.has(tag)) return parent.list ? 1 : 2;
  if (PARAGRAPHS.has(tag)) return 2;
  if (display === 'inline') return 0;
  return LINES.has(tag) || display === 'block' ? 1 : 0;
}

function listOf(tag: string, { start = '' }: Attributes): Element['list'] {
  return tag === 'ol' ? { next: /^\d{1,9}$/.test(start) ? Number(start) : 1 } : {};
}

/** The link's target, or '' for a fragment, `data:`, `javascript:` or `cid:` URL. */
function addressOf(href: string): string {
  const address = href.trim();
  return /^(#|data:|javascript:|cid:)/i.test(address) ? '' : address.replace(/^(mailto|tel):/i, '');
}
