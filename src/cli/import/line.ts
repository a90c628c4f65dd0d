/** A row as the file has it: each value beside the heading or key that it stands under. */
export type Cells = [heading: string, value: unknown][];

export type Line = { line: number } & ({ cells: Cells } | { problem: string });

/** Reads a file's rows, from the start each time that it is called. */
export type Table = () => AsyncIterable<Line> | Iterable<Line>;

/** Converts the rows of one kind of file into the rows that the import API takes. */
export interface RowReader {
  /**
   * Called for every row before any is sent. Throws a `BadRow`, or an error that rejects the file.
   */
  survey(fields: Record<string, unknown>, cells: Cells): void;
  read(fields: Record<string, unknown>, line: number): object;
}

/** An error in one row. The other rows are still imported. */
export class BadRow extends Error {}
