/** A row as the file has it: each value beside the heading or key that it stands under. */
export type Cells = [heading: string, value: unknown][];

export type Line = { line: number } & ({ cells: Cells } | { problem: string });

/** Reads a file's rows, from the start each time that it is called. */
export type Table = () => AsyncIterable<Line> | Iterable<Line>;

/** Makes the API's rows of one kind of file. */
export interface RowReader {
  /** Sees every row before any is sent. It throws a `BadRow`, or an error that refuses the file. */
  survey(fields: Record<string, unknown>, cells: Cells): void;
  read(fields: Record<string, unknown>, line: number): object;
}

/** What is wrong with one row. The others are still imported. */
export class BadRow extends Error {}
