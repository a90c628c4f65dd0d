import type { TextWriter } from './text-writer.js';

/** A cell with more text than this is treated as page layout, not data. */
const MAX_CELL_LENGTH = 200;
/** Tags that mark the enclosing row as layout. */
const STRUCTURE = new Set('table h1 h2 h3 h4 h5 h6 ul ol dl blockquote pre hr'.split(' '));

interface Table {
  isLayout: boolean;
  /**
   * With headings, empty cells are kept to align the columns. Otherwise they are dropped as
   * spacers.
   */
  hasHeadings: boolean;
  afterDataRow: boolean;
  row?: { cellStarts: number[]; isLayout: boolean };
}

/** Keeps each row of data on one line. The cells of a table that lays out a page stay paragraphs. */
export class TableRows {
  private readonly tables: Table[] = [];

  constructor(private readonly text: TextWriter) {}

  open(tag: string, role = ''): void {
    const table = this.tables.at(-1);
    if (table?.row && STRUCTURE.has(tag)) table.row.isLayout = true;
    if (tag === 'table') {
      const isLayout = /^(presentation|none)$/i.test(role.trim());
      this.tables.push({ isLayout, hasHeadings: false, afterDataRow: false });
    }
    if (!table || table.isLayout) return;
    if (tag === 'tr') table.row = { cellStarts: [], isLayout: false };
    if (tag === 'th') table.hasHeadings = true;
    if (tag === 'td' || tag === 'th') table.row?.cellStarts.push(this.text.position);
  }

  close(tag: string): void {
    if (tag === 'table') this.tables.pop();
    const table = this.tables.at(-1);
    if (tag !== 'tr' || !table?.row) return;
    const { cellStarts, isLayout } = table.row;
    table.row = undefined;
    const cells = isLayout ? [] : this.text.split(cellStarts);
    const filled = cells.filter(Boolean);
    if (!isLayout && filled.length === 0) return;

    const isData =
      filled.length >= (table.afterDataRow ? 1 : 2) &&
      filled.every((cell) => cell.length <= MAX_CELL_LENGTH);
    if (isData) {
      const shown = table.hasHeadings ? cells.slice(0, cells.findLastIndex(Boolean) + 1) : filled;
      const line = shown.join(' | ').replace(/\s+/g, ' ').trim();
      this.text.replaceFrom(cellStarts[0] ?? 0, line, table.afterDataRow ? 1 : 2);
    }
    table.afterDataRow = isData;
  }
}
