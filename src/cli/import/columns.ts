import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../report.js';
import { BadRow, type Cells } from './line.js';

export type Fields = Record<string, unknown>;

export interface ColumnSpec {
  /** The field that every row must have. */
  key: string;
  /** For each field, the headings that other products export it under, separated by commas. */
  headings: Record<string, string>;
  /** Matches fields that contain a user-defined name, such as `addresses.slack`. */
  dotted?: RegExp;
  /** Infers the headings of a file that has none, if its first row shows what they are. */
  impliedBy?(firstRow: string[]): string[] | undefined;
}

/** Maps a file's column headings to the fields of an import. */
export class Columns {
  readonly key: string;
  /** Headings that hold values and feed no field. */
  readonly ignored = new Set<string>();
  private readonly fields = new Map<string, string[]>();
  private readonly unseen = new Map<string, string>();

  /** `chosen` holds the `--column` overrides: a heading by field, in place of the usual ones. */
  constructor(
    private readonly spec: ColumnSpec,
    chosen: Record<string, string> = {},
  ) {
    this.key = spec.key;
    const headings = new Map(
      Object.entries(spec.headings).map(([field, all]) => [field, [field, ...all.split(',')]]),
    );
    for (const [typed, heading] of Object.entries(chosen)) {
      const field = [...headings.keys()].find(
        (known) => normalizeHeading(known) === normalizeHeading(typed),
      );
      if (!field && !spec.dotted?.test(typed)) {
        throw new UsageError(
          `--column ${typed}: the fields are ${[...headings.keys()].join(', ')}`,
        );
      }
      headings.set(field ?? typed, [heading]);
      this.unseen.set(normalizeHeading(heading), heading);
    }
    for (const [field, all] of headings) {
      for (const heading of new Set(all.map(normalizeHeading).filter(Boolean))) {
        this.fields.set(heading, [...(this.fields.get(heading) ?? []), field]);
      }
    }
  }

  fieldsOf(heading: string): string[] {
    const own = heading.trim().toLowerCase();
    return this.fields.get(normalizeHeading(heading)) ?? (this.spec.dotted?.test(own) ? [own] : []);
  }

  read(cells: Cells): Fields {
    const fields: Fields = {};
    const sources: Record<string, string> = {};
    for (const [heading, cell] of cells) {
      if (this.unseen.size > 0) this.unseen.delete(normalizeHeading(heading));
      const value = typeof cell === 'string' ? cell.trim() : cell;
      if (value === '' || value === null || value === undefined) continue;
      const fed = this.fieldsOf(heading);
      if (fed.length === 0) this.ignored.add(heading);
      for (const field of fed) {
        if (field in fields && !isDeepStrictEqual(fields[field], value)) {
          throw new BadRow(
            `${field}: "${sources[field]}" and "${heading}" differ; choose with --column ${field}=HEADING`,
          );
        }
        fields[field] = value;
        sources[field] = heading;
      }
    }
    return fields;
  }

  /** Throws if a chosen heading was in no row: its field would stay empty in silence. */
  checkChosen(): void {
    const [heading] = this.unseen.values();
    if (heading !== undefined) throw new UsageError(`--column: the file has no "${heading}"`);
  }

  impliedBy(firstRow: string[]): string[] | undefined {
    return this.spec.impliedBy?.(firstRow);
  }

  missingKey(): string {
    return `no column is headed "${this.key}"; name the one to use with --column ${this.key}=HEADING`;
  }
}

/** "E-mail Address", "email_address" and "EmailAddress" are one heading. */
function normalizeHeading(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
