import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ImportResult } from '../../users/imports.schema.js';
import { Connection } from '../../client/connection.js';
import { LIMITS } from '../../notification/limits.js';
import { Progress } from '../progress.js';
import { EXIT, reportOfError, UsageError, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';
import { Columns } from './columns.js';
import { BadRow, type RowReader, type Table } from './line.js';
import { SUPPRESSION_COLUMNS, SuppressionReader } from './suppressions.js';
import { openTable } from './table.js';
import { USER_COLUMNS, UserReader } from './users.js';

export type ImportKind = 'users' | 'suppressions';

export interface ImportFlags extends TargetFlags {
  dryRun?: boolean;
  encoding?: string;
  column?: Record<string, string>;
  method?: string;
  category?: string;
}

interface Row {
  line: number;
  body: object;
}

interface RejectedRow {
  line: number;
  problem: string;
}

export async function importFile(kind: ImportKind, file: string, flags: ImportFlags) {
  if (kind === 'users' && (flags.method ?? flags.category)) {
    throw new UsageError('--method and --category are for suppressions');
  }
  if (file !== '-' && (await stat(file)).isFile()) return importPath(kind, file, file, flags);
  // The import reads its input several times, so a pipe is first copied to a file.
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  try {
    const copy = join(folder, 'import');
    await pipeline(file === '-' ? process.stdin : createReadStream(file), createWriteStream(copy));
    return await importPath(kind, copy, file, flags);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function importPath(kind: ImportKind, path: string, name: string, flags: ImportFlags) {
  const service = new Connection(targetOf(flags));
  const columns = new Columns(kind === 'users' ? USER_COLUMNS : SUPPRESSION_COLUMNS, flags.column);
  const reader = kind === 'users' ? new UserReader() : new SuppressionReader(flags);
  const table = await openTable({ path, name, encoding: flags.encoding }, columns);
  const total = await survey(table, columns, reader);

  const dryRun = flags.dryRun === true;
  const progress = new Progress('rows');
  const refused: RejectedRow[] = [];
  let [sent, imported, refusedByService] = [0, 0, 0];
  let failure: Report | undefined;
  let stoppedAt: number | undefined;
  for await (const rows of batchesOf(table, columns, reader, refused)) {
    try {
      const body = { rows: rows.map((row) => row.body), dryRun };
      const result = await service.call<ImportResult>('POST', `/imports/${kind}`, { body });
      for (const { index, detail } of result.refused) {
        refused.push({ line: rows[index]?.line ?? 0, problem: detail });
      }
      imported += result.imported;
      refusedByService += result.refused.length;
      progress.show((sent += rows.length), total - refused.length + refusedByService);
    } catch (error) {
      failure = reportOfError(error as Error);
      stoppedAt = rows[0]?.line;
      break;
    }
  }
  progress.clear();

  refused.sort((a, b) => a.line - b.line);
  const ignoredColumns = [...columns.ignored];
  return {
    json: { dryRun, imported, refused, ignoredColumns, stoppedAt, ...(failure?.json as object) },
    lines: [
      ...refused.map(({ line, problem }) => `${name}, line ${line}: ${problem}`),
      ...(ignoredColumns.length > 0 ? [`Columns left out: ${ignoredColumns.join(', ')}`] : []),
      `${dryRun ? 'Would import' : 'Imported'} ${imported} of ${total} ${kind}.`,
      ...(dryRun ? ['This was a dry run; nothing has changed.'] : []),
      ...(failure ? [`Stopped at line ${stoppedAt}; it is safe to run again.`] : []),
      ...(failure?.lines ?? []),
    ],
    exitCode: failure?.exitCode ?? (refused.length > 0 ? EXIT.failed : EXIT.ok),
  } satisfies Report;
}

/**
 * The first pass, before any row is sent: counts the rows, and throws if the whole file is wrong.
 */
async function survey(table: Table, columns: Columns, reader: RowReader): Promise<number> {
  let [total, readable] = [0, 0];
  for await (const each of table()) {
    total++;
    if ('problem' in each) continue;
    try {
      reader.survey(columns.read(each.cells), each.cells);
      readable++;
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
    }
  }
  if (readable > 0) columns.checkChosen();
  return total;
}

/** Yields the readable rows in batches, and adds the others to `refused`. */
async function* batchesOf(
  table: Table,
  columns: Columns,
  reader: RowReader,
  refused: RejectedRow[],
) {
  const rows: Row[] = [];
  for await (const each of table()) {
    const { line } = each;
    try {
      if ('problem' in each) refused.push(each);
      else rows.push({ line, body: reader.read(columns.read(each.cells), line) });
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      refused.push({ line, problem: error.message });
    }
    if (rows.length === LIMITS.batch) yield rows.splice(0);
  }
  if (rows.length > 0) yield rows;
}
