import { textOfSpans, type Block, type Span, type Table } from './document.js';

/** Formatted text for a channel that has no headings, lists or tables. */
export interface Paragraph {
  type: 'text' | 'quote' | 'code';
  spans: Span[];
}

const LINE_BREAK: Span = { text: '\n' };

/** Writes headings in bold, and each list item and table row as a line. */
export function paragraphsOf(blocks: Block[], bullet = '•'): Paragraph[] {
  return blocks.flatMap((block): Paragraph[] => {
    if (block.type === 'code') return [{ type: 'code', spans: [{ text: block.text }] }];
    const spans = spansOf(block, bullet, '');
    if (!textOfSpans(spans).trim()) return [];
    return [{ type: block.type === 'quote' ? 'quote' : 'text', spans }];
  });
}

function spansOf(block: Block, bullet: string, indent: string): Span[] {
  const lines = (blocks: Block[], deeper = indent) =>
    joined(
      blocks.map((each) => spansOf(each, bullet, deeper)),
      LINE_BREAK,
    );
  switch (block.type) {
    case 'paragraph':
      return block.spans.filter(({ text }) => text);
    case 'heading':
      return inBold(block.spans);
    case 'code':
      return [{ text: block.text, code: true }];
    case 'quote':
      return lines(block.blocks);
    case 'list': {
      const { start, items } = block;
      const marker = (index: number) => (start === undefined ? bullet : `${start + index}.`);
      return joined(
        items.map((item, index) => [
          { text: `${indent}${marker(index)} ` },
          ...lines(item, `${indent}  `),
        ]),
        LINE_BREAK,
      );
    }
    case 'table':
      return tableLines(block);
    case 'rule':
      return [];
  }
}

/** The separators are in the GSM-7 alphabet, so a table keeps an SMS cheap. */
function tableLines({ header, rows }: Table): Span[] {
  const lineOf = (cells: Span[][]) => {
    const isFilled = (cell: Span[]) => textOfSpans(cell).trim() !== '';
    const filled = cells.filter(isFilled);
    // A label and a value, as in a row of totals, need no place held for the cells between them.
    const isPair = filled.length === 2 && filled[0] === cells[0] && filled[1] === cells.at(-1);
    if (isPair || filled.length < 2) return joined(filled, { text: ': ' });
    return joined(
      cells.map((cell) => (isFilled(cell) ? cell : [{ text: '-' }])),
      { text: ' / ' },
    );
  };
  return joined([inBold(lineOf(header ?? [])), ...rows.map(lineOf)], LINE_BREAK);
}

function inBold(spans: Span[]): Span[] {
  return spans.filter(({ text }) => text).map((span) => ({ ...span, bold: true }));
}

function joined(parts: Span[][], separator: Span): Span[] {
  return parts
    .filter((part) => part.length > 0)
    .flatMap((part, index) => (index > 0 ? [separator, ...part] : part));
}
