import { stat } from 'node:fs/promises';
import type { Columns } from './columns.js';
import { openCsv } from './csv.js';
import { openJson } from './json.js';
import type { Table } from './line.js';
import { firstLines, textFile } from './text-file.js';

const MAX_MIB = 200;
/** How far down a title and notes may push the headings. */
const HEADING_LINES = 30;

/** A CSV or JSON file, told apart by what it holds and not by its name. */
export async function openTable(
  { path, name, encoding }: { path: string; name: string; encoding?: string },
  columns: Columns,
): Promise<Table> {
  const { size } = await stat(path);
  if (size > MAX_MIB * 2 ** 20) throw new Error(`${name} is over ${MAX_MIB} MiB; split it`);
  const file = textFile(path, name, encoding);
  const top = await firstLines(file, HEADING_LINES);
  if (!top.some((line) => line.trim())) throw new Error(`${name} is empty`);
  const content = top.filter((line) => !/^\s*(#|\/\/|$)/.test(line));
  return /^\s*[{[]/.test(content[0] ?? '')
    ? openJson(file, content)
    : openCsv(file, top.slice(0, HEADING_LINES), columns);
}
