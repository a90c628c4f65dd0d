import { getNodeValue, parseTree, visit, type Node, type ParseError } from 'jsonc-parser';
import type { Cells, Line, Table } from './line.js';
import type { TextFile } from './text-file.js';

const WHOLE_OBJECT = /^[ \t]*{.*}[ \t]*$/;

/** Where a row stands in a document. */
interface Span {
  line: number;
  start: number;
  end: number;
}

/**
 * Opens JSON Lines, or one document that is a list or wraps one, as vendors' APIs return. `top`
 * holds the file's first lines, without comments. A document is held as text, and parsed a row at a
 * time.
 */
export async function openJson(file: TextFile, top: string[]): Promise<Table> {
  if (top.length > 1 && WHOLE_OBJECT.test(top[0] ?? '')) return () => readLines(file);
  const blocks = [];
  for await (const lines of file.lines()) if (lines.length > 0) blocks.push(lines.join('\n'));
  const text = blocks.splice(0).join('\n');
  const { spans, errorLine } = findRows(text);
  if (errorLine === undefined) {
    return function* () {
      for (const { line, start, end } of spans) yield readRow(line, text.slice(start, end));
    };
  }
  // JSON Lines whose first line is damaged.
  if (!/^\s*\[/.test(top[0] ?? '') && top.some((line) => WHOLE_OBJECT.test(line))) {
    return () => readLines(file);
  }
  throw new Error(`${file.name}, line ${errorLine}: not valid JSON`);
}

async function* readLines(file: TextFile): AsyncGenerator<Line> {
  let line = 0;
  for await (const block of file.lines()) {
    for (const json of block) {
      line++;
      if (!/^\s*(#|\/\/|$)/.test(json)) yield readRow(line, json);
    }
  }
}

function readRow(line: number, json: string): Line {
  const { root, error } = parse(json);
  return { line, ...(error || !root ? { problem: 'Not valid JSON' } : rowOf(root)) };
}

/**
 * Locates the rows: the items of a top-level list, or of the document's only list of objects, or
 * else the document itself.
 */
function findRows(text: string): { spans: Span[]; errorLine?: number } {
  const lists = new Map<string | undefined, Span[]>();
  const open: { span: Span; isList: boolean }[] = [];
  let [key, errorLine]: [string?, number?] = [];
  let whole: Span = { line: 1, start: 0, end: text.length };

  const begin = (start: number, length: number, line: number): Span => {
    const span = { line: line + 1, start, end: start + length };
    if (open.length === 0) whole = span;
    // The document's own items are under no key.
    const isItem = open.at(-1)?.isList && open.length === (key === undefined ? 1 : 2);
    if (isItem)
      lists
        .set(key, lists.get(key) ?? [])
        .get(key)
        ?.push(span);
    return span;
  };
  const end = (offset: number) => void Object.assign(open.pop()?.span ?? {}, { end: offset + 1 });
  visit(
    text,
    {
      onObjectBegin: (at, size, line) =>
        void open.push({ span: begin(at, size, line), isList: false }),
      onArrayBegin: (at, size, line) =>
        void open.push({ span: begin(at, size, line), isList: true }),
      onLiteralValue: (_value, at, size, line) => void begin(at, size, line),
      onObjectProperty: (name) => void (key = open.length === 1 ? name : key),
      onObjectEnd: end,
      onArrayEnd: end,
      onError: (_code, _at, _size, line) => void (errorLine ??= line + 1),
    },
    { allowTrailingComma: true },
  );

  if (text[whole.start] === '[') return { spans: lists.get(undefined) ?? [], errorLine };
  const [only, other] = [...lists].filter(
    ([name, [first]]) => name !== 'devices' && first && text[first.start] === '{',
  );
  return { spans: only && !other ? only[1] : [whole], errorLine };
}

function parse(json: string) {
  const errors: ParseError[] = [];
  return { root: parseTree(json, errors, { allowTrailingComma: true }), error: errors[0] };
}

function rowOf({ type, children = [] }: Node): { cells: Cells } | { problem: string } {
  if (type !== 'object') return { problem: 'Must be a JSON object' };
  const cells: Cells = children.map(({ children: [key, value] = [] }) => [
    String(key?.value),
    value && getNodeValue(value),
  ]);
  const rounded = cells.find(([, value]) => typeof value === 'number' && value >= 2 ** 53);
  return rounded
    ? { problem: `${rounded[0]}: Too large for a number; put it in quotes` }
    : { cells };
}
