import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { ImportResult } from '../../api/imports.schema.js';
import { Connection } from '../../client/connection.js';
import { LIMITS } from '../../notification/limits.js';
import { Progress } from '../progress.js';
import { EXIT, reportOfError, UsageError, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';
import { Columns, type Fields } from './columns.js';
import { BadRow, type Line } from './line.js';
import { SUPPRESSION_COLUMNS, suppressionReader } from './suppressions.js';
import { readTable } from './table.js';
import { USER_COLUMNS, userReader } from './users.js';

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

interface Refused {
  line: number;
  problem: string;
}

export async function importFile(kind: ImportKind, file: string, flags: ImportFlags) {
  if (kind === 'users' && (flags.method ?? flags.category)) {
    throw new UsageError('--method and --category are for suppressions');
  }
  const service = new Connection(targetOf(flags));
  const columns = new Columns(kind === 'users' ? USER_COLUMNS : SUPPRESSION_COLUMNS, flags.column);
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
  const lines = readTable(bytes, file, columns, flags.encoding);
  const read = kind === 'users' ? userReader() : suppressionReader(flags);
  const { rows, refused } = sortOut(lines, columns, read);

  const dryRun = flags.dryRun === true;
  const progress = new Progress('rows');
  let [done, imported] = [0, 0];
  let failure: Report | undefined;
  try {
    while (done < rows.length) {
      const part = rows.slice(done, done + LIMITS.batch);
      const body = { rows: part.map((row) => row.body), dryRun };
      const result = await service.call<ImportResult>('POST', `/imports/${kind}`, { body });
      for (const { index, detail } of result.refused) {
        refused.push({ line: part[index]?.line ?? 0, problem: detail });
      }
      imported += result.imported;
      progress.show((done += part.length), rows.length);
    }
  } catch (error) {
    failure = reportOfError(error as Error);
  }
  progress.clear();

  refused.sort((a, b) => a.line - b.line);
  const ignoredColumns = [...columns.ignored];
  const stoppedAt = failure && rows[done]?.line;
  return {
    json: { dryRun, imported, refused, ignoredColumns, stoppedAt, ...(failure?.json as object) },
    lines: [
      ...refused.map(({ line, problem }) => `${file}, line ${line}: ${problem}`),
      ...(ignoredColumns.length > 0 ? [`Columns left out: ${ignoredColumns.join(', ')}`] : []),
      `${dryRun ? 'Would import' : 'Imported'} ${imported} of ${lines.length} ${kind}.`,
      ...(dryRun ? ['This was a dry run; nothing has changed.'] : []),
      ...(failure ? [`Stopped at line ${stoppedAt}; it is safe to run again.`] : []),
      ...(failure?.lines ?? []),
    ],
    exitCode: failure?.exitCode ?? (refused.length > 0 ? EXIT.failed : EXIT.ok),
  } satisfies Report;
}

function sortOut(lines: Line[], columns: Columns, read: (fields: Fields, line: number) => object) {
  const rows: Row[] = [];
  const refused: Refused[] = [];
  for (const each of lines) {
    try {
      if ('problem' in each) refused.push(each);
      else rows.push({ line: each.line, body: read(columns.read(each.cells), each.line) });
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      refused.push({ line: each.line, problem: error.message });
    }
  }
  if (rows.length > 0) columns.checkChosen();
  return { rows, refused };
}
