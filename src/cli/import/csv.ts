import { CsvError, parse } from 'csv-parse/sync';
import type { Columns } from './columns.js';
import type { Cells, Line } from './line.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down a title and notes may push the headings. */
const HEADING_LINES = 30;
/** What databases and spreadsheets write for no value. */
const NO_VALUE = /^(NULL|null|\\N|#?N\/A|n\/a|NaN|-)$/;

interface Layout {
  delimiter: string;
  headings: string[];
  /** How many lines come before the first row. */
  skipped: number;
}

export function readCsv(text: string, name: string, columns: Columns): Line[] {
  const top = text.split('\n', HEADING_LINES);
  const layout = findHeadings(top, columns) ?? withoutHeadings(top, columns);
  if (!layout) throw new Error(`${name}: ${columns.missingKey()}`);
  const { delimiter, headings, skipped } = layout;
  const rows = text.slice(top.slice(0, skipped).join('\n').length + Math.sign(skipped));

  const lines: Line[] = [];
  let line = skipped + 1;
  try {
    split(rows, delimiter, (values, linesRead) => {
      const isComment = /^#\s/.test(values[0] ?? '');
      // Joined exports repeat their headings.
      const isHeading = headings.every((heading, at) => heading === (values[at] ?? ''));
      if (values.some(Boolean) && !isComment && !isHeading) {
        lines.push({ line, ...underHeadings(values, layout) });
      }
      line = skipped + linesRead + 1;
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new Error(`${name}, line ${line}: a quote is not closed. Nothing was imported`);
  }
  return lines;
}

/** The line and delimiter that give the most known columns, among those that give the key. */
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
  let found: string[] = [];
  try {
    split(line, delimiter, (values) => (found = values));
  } catch {
    // A title with a lone quote is no row of headings.
  }
  return found;
}

function split(text: string, delimiter: string, take: (values: string[], lines: number) => void) {
  parse(text, {
    delimiter,
    record_delimiter: '\n',
    ltrim: true,
    relax_quotes: true,
    relax_column_count: true,
    on_record: (values: string[], { lines }) => {
      take(values.map(bare), lines);
      return null;
    },
  });
}

/** Takes off what keeps a spreadsheet from reading text as a number: `="007"` and `'+1 202…`. */
function bare(value: string): string {
  return value
    .trim()
    .replace(/^=?"([^"]*)"$/, '$1')
    .replace(/^'(?=[-+=@\d])([^']*)$/, '$1')
    .trim();
}
