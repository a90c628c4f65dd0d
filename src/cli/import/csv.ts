import { pipeline, Readable } from 'node:stream';
import { CsvError, parse, type Info, type Options } from 'csv-parse';
import { parse as parseSync } from 'csv-parse/sync';
import type { Columns } from './columns.js';
import type { Cells, Line, Table } from './line.js';
import type { TextFile } from './text-file.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** What databases and spreadsheets write for no value. */
const NO_VALUE = /^(NULL|null|\\N|#?N\/A|n\/a|NaN|-)$/;

const OPTIONS: Options = {
  record_delimiter: '\n',
  ltrim: true,
  relax_quotes: true,
  relax_column_count: true,
};

interface Layout {
  delimiter: string;
  headings: string[];
  /** How many lines come before the first row. */
  skipped: number;
}

/** Reads the file once through, so that one with an unclosed quote is refused before any row is sent. */
export async function openCsv(file: TextFile, top: string[], columns: Columns): Promise<Table> {
  const layout = findHeadings(top, columns) ?? withoutHeadings(top, columns);
  if (!layout) throw new Error(`${file.name}: ${columns.missingKey()}`);

  // Trimming after a closing quote rules out a cell such as `"Bob" Smith`, which some files have.
  let line = layout.skipped + 1;
  for (const rtrim of [true, false]) {
    try {
      for await (const record of recordsOf(file, layout, rtrim)) line = record.nextLine;
      return () => rowsOf(file, layout, rtrim);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
    }
  }
  throw new Error(`${file.name}, line ${line}: a quote is not closed. Nothing was imported`);
}

async function* rowsOf(file: TextFile, layout: Layout, rtrim: boolean): AsyncGenerator<Line> {
  let line = layout.skipped + 1;
  for await (const { record, nextLine } of recordsOf(file, layout, rtrim)) {
    const values = record.map(unescapeCell);
    const isComment = /^#\s/.test(values[0] ?? '');
    // Joined exports repeat their headings.
    const isHeading = layout.headings.every((heading, at) => heading === (values[at] ?? ''));
    if (values.some(Boolean) && !isComment && !isHeading) {
      yield { line, ...underHeadings(values, layout) };
    }
    line = nextLine;
  }
}

async function* recordsOf(file: TextFile, { delimiter, skipped }: Layout, rtrim: boolean) {
  async function* text() {
    let toSkip = skipped;
    for await (const lines of file.lines()) {
      if (lines.length > toSkip) yield `${lines.slice(toSkip).join('\n')}\n`;
      toSkip = Math.max(0, toSkip - lines.length);
    }
  }
  const parser = parse({ ...OPTIONS, delimiter, rtrim, info: true });
  // A failure reaches the loop below through the parser.
  pipeline(Readable.from(text()), parser, () => {});
  for await (const { record, info } of parser as AsyncIterable<{ record: string[]; info: Info }>) {
    yield { record, nextLine: skipped + info.lines + 1 };
  }
}

/** Finds the heading line and delimiter that give the most known columns, including the key. */
function findHeadings(top: string[], columns: Columns): Layout | undefined {
  const known = ({ headings }: Layout) => headings.flatMap((each) => columns.fieldsOf(each));
  return top
    .flatMap((line, index) =>
      DELIMITERS.map((delimiter) => ({
        delimiter,
        headings: valuesOf(line, delimiter),
        skipped: index + 1,
      })),
    )
    .filter((layout) => known(layout).includes(columns.key))
    .sort((a, b) => known(b).length - known(a).length || b.headings.length - a.headings.length)[0];
}

function withoutHeadings(top: string[], columns: Columns): Layout | undefined {
  const first = top.find((line) => !/^\s*(#\s|$)/.test(line)) ?? '';
  const delimiter = DELIMITERS.find((each) => first.includes(each)) ?? ',';
  const headings = columns.impliedBy(valuesOf(first, delimiter));
  return headings && { delimiter, headings, skipped: 0 };
}

function underHeadings(values: string[], { headings }: Layout) {
  if (values.slice(headings.length).some(Boolean)) {
    return { problem: 'More cells than headings; a value that holds the delimiter needs quotes' };
  }
  const cells: Cells = headings.map((heading, at) => [heading, values[at]]);
  return { cells: cells.filter(([, value]) => !NO_VALUE.test(String(value))) };
}

function valuesOf(line: string, delimiter: string): string[] {
  try {
    return parseSync(line, { ...OPTIONS, delimiter })[0]?.map(unescapeCell) ?? [];
  } catch {
    // A title with a lone quote is no row of headings.
    return [];
  }
}

/**
 * Strips the escapes that keep a spreadsheet from reading text as a number: `="007"`, `'+1 202…`.
 */
function unescapeCell(value: string): string {
  return value
    .trim()
    .replace(/^=?"([^"]*)"$/, '$1')
    .replace(/^'(?=[-+=@\d])([^']*)$/, '$1')
    .trim();
}
