import type { Token } from 'markdown-it';
import { InvalidInputError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import { textOfSpans, type Block, type Document, type Span, type Table } from './document.js';
import { Literals } from './literal.js';
import { parser } from './parser.js';
import { SpanReader } from './span-reader.js';

const RIGHT_TO_LEFT_LETTER =
  /[\p{sc=Arab}\p{sc=Hebr}\p{sc=Thaa}\p{sc=Nkoo}\p{sc=Syrc}\p{sc=Adlm}]/gu;
const DIRECTION_SAMPLE_LENGTH = 1000;

/** An opening token with the nodes inside it, or a token that stands alone. */
interface Node {
  token: Token;
  children: Node[];
}

/** Any text is valid Markdown, so this throws an `InvalidInputError` only over a limit. */
export function parseMarkdown(markdown: string): Document {
  const literals = new Literals(markdown.replace(/^\uFEFF/, ''));
  const reader = new BlockReader(literals);
  const blocks = reader.blocks(treeOf(parser.parse(literals.source, {})));
  const { authorText } = reader.spans;
  const direction = directionOf(/\p{L}/u.test(authorText) ? authorText : markdown);
  return { blocks, direction };
}

function treeOf(tokens: Token[]): Node[] {
  if (tokens.filter(({ type }) => type === 'td_open').length > LIMITS.tableCells) {
    throw InvalidInputError.at('message.markdown', `At most ${LIMITS.tableCells} table cells`);
  }
  const root: Node[] = [];
  const open = [root];
  for (const token of tokens) {
    if (token.nesting === -1) {
      open.pop();
      continue;
    }
    const node = { token, children: [] };
    open.at(-1)?.push(node);
    if (token.nesting === 1 && open.push(node.children) > LIMITS.nesting) {
      throw InvalidInputError.at('message.markdown', `Nested over ${LIMITS.nesting} levels deep`);
    }
  }
  return root;
}

class BlockReader {
  readonly spans: SpanReader;

  constructor(private readonly literals: Literals) {
    this.spans = new SpanReader(literals);
  }

  /** A block that an empty variable left with nothing to show is dropped. */
  blocks(nodes: Node[]): Block[] {
    return nodes.map((node) => this.block(node)).filter((block) => !isEmpty(block));
  }

  private block(node: Node): Block {
    const { token, children } = node;
    const items = () => children.map((item) => this.blocks(item.children));
    switch (token.type) {
      case 'heading_open':
        return { type: 'heading', level: Number(token.tag.slice(1)), spans: this.inline(node) };
      case 'fence':
        return { type: 'code', text: this.literals.restore(token.content.replace(/\n$/, '')) };
      case 'blockquote_open':
        return { type: 'quote', blocks: this.blocks(children) };
      case 'bullet_list_open':
        return { type: 'list', items: items() };
      case 'ordered_list_open':
        return { type: 'list', start: Number(token.attrGet('start') ?? 1), items: items() };
      case 'table_open':
        return this.table(children.flatMap((section) => section.children));
      case 'hr':
        return { type: 'rule' };
      default:
        return { type: 'paragraph', spans: this.inline(node) };
    }
  }

  private table(rowNodes: Node[]): Table {
    const [header = [], ...rows] = rowNodes.map((row) =>
      row.children.map((cell) => this.inline(cell)),
    );
    const align = (rowNodes[0]?.children ?? []).map(
      ({ token }) => String(token.attrGet('style')).split(':')[1] as Table['align'][number],
    );
    return { type: 'table', ...(!header.every(isBlank) && { header }), rows, align };
  }

  private inline({ children: [inline] }: Node): Span[] {
    return this.spans.read(inline?.token.children ?? []);
  }
}

function isEmpty(block: Block): boolean {
  if ('spans' in block) return isBlank(block.spans);
  if (block.type === 'quote') return block.blocks.length === 0;
  return block.type === 'code' && !block.text.trim();
}

function isBlank(spans: Span[]): boolean {
  return !textOfSpans(spans).trim() && !spans.some(({ image }) => image);
}

/** A third of the letters is enough, since right-to-left text often holds Latin names. */
function directionOf(text: string): Document['direction'] {
  const sample = text.slice(0, DIRECTION_SAMPLE_LENGTH);
  const rightToLeft = sample.match(RIGHT_TO_LEFT_LETTER)?.length ?? 0;
  return rightToLeft > 0 && rightToLeft * 3 > (sample.match(/\p{L}/gu)?.length ?? 0)
    ? 'rtl'
    : 'ltr';
}
