import { getNodeValue, parseTree, type Node, type ParseError } from 'jsonc-parser';
import type { Cells, Line } from './line.js';

/** JSON Lines, or one document that is a list or wraps one, as vendors' APIs answer. */
export function readJson(text: string, name: string): Line[] {
  const lineAt = lineCounter(text);
  const { root, error } = parse(text);
  if (root && !error) {
    const rows = (root.type === 'array' ? root : wrappedList(root))?.children ?? [root];
    return rows.map((row) => ({ line: lineAt(row.offset), ...rowOf(row) }));
  }
  if (root?.type !== 'array' && /^[ \t]*{.*}[ \t]*$/m.test(text)) return readLines(text);
  throw new Error(`${name}, line ${lineAt(error?.offset ?? 0)}: not valid JSON`);
}

function readLines(text: string): Line[] {
  return text.split('\n').flatMap((json, at) => {
    if (/^\s*(#|\/\/|$)/.test(json)) return [];
    const { root, error } = parse(json);
    return { line: at + 1, ...(error || !root ? { problem: 'Not valid JSON' } : rowOf(root)) };
  });
}

function wrappedList({ children = [] }: Node): Node | undefined {
  const lists = children.flatMap(({ children: [key, value] = [] }) =>
    value?.children?.[0]?.type === 'object' && value.type === 'array' && key?.value !== 'devices'
      ? value
      : [],
  );
  return lists.length === 1 ? lists[0] : undefined;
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

/** Gives the line of each offset, asked in rising order. */
function lineCounter(text: string): (offset: number) => number {
  let [line, position] = [1, 0];
  return (offset) => {
    for (; position < offset; position++) if (text[position] === '\n') line++;
    return line;
  };
}
