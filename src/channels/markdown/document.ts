/** Parsed Markdown, from which each channel makes its own format. Every `text` is plain text. */
export interface Document {
  blocks: Block[];
  direction: 'ltr' | 'rtl';
}

export type Block =
  | { type: 'paragraph'; spans: Span[] }
  | { type: 'heading'; level: number; spans: Span[] }
  | { type: 'code'; text: string }
  | { type: 'quote'; blocks: Block[] }
  /** A list with a `start` is numbered. */
  | { type: 'list'; start?: number; items: Block[][] }
  | Table
  | { type: 'rule' };

export interface Table {
  type: 'table';
  /** Absent if every header cell is empty. */
  header?: Span[][];
  rows: Span[][][];
  align: ('left' | 'center' | 'right' | undefined)[];
}

/** A run of text in one style. A link's label is a single span. */
export interface Span {
  text: string;
  bold?: boolean;
  italic?: boolean;
  strike?: boolean;
  code?: boolean;
  /** An http(s), mailto or tel address. */
  url?: string;
  /** An image's address; `text` is then its description. */
  image?: string;
}

export function textOfSpans(spans: Span[]): string {
  return spans.map(({ text }) => text).join('');
}

/** The paragraph's only span, if it has nothing else but white space. */
export function onlySpan(spans: Span[]): Span | undefined {
  const visible = spans.filter(({ text, image }) => image ?? text.trim());
  return visible.length === 1 ? visible[0] : undefined;
}

/** Whether the span is a link whose label says more than its address. */
export function isLabelledLink({ url, text }: Span): boolean {
  if (!url) return false;
  const digits = (number: string) => number.replace(/[^\d+]/g, '');
  if (/^tel:/i.test(url)) return /\p{L}/u.test(text) || digits(url) !== digits(text);
  return url.replace(/^mailto:/i, '') !== text.replace(/^mailto:/i, '');
}
