/** A row as the file has it: each value beside the heading or key that it stands under. */
export type Cells = [heading: string, value: unknown][];

export type Line = { line: number } & ({ cells: Cells } | { problem: string });

/** What is wrong with one row. The others are still imported. */
export class BadRow extends Error {}
