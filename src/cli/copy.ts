import { GENERAL } from '../config/general-settings.js';
import { leaseMs } from '../config/deadlines.js';
import { database, FormatError } from '../settings/formats.js';
import { parseSettings, readEnvironment } from '../config/load-settings.js';
import { settingsWithPlugins } from '../config/plugged-settings.js';
import { copyToPostgres } from '../storage/copy-to-postgres.js';
import { columns, UsageError, type Report } from './report.js';

export interface CopyFlags {
  from?: string;
  to?: string;
}

export async function copy({ from, to }: CopyFlags): Promise<Report> {
  const env = Object.assign(process.env, readEnvironment());
  // The lease's length depends on the failover chains. Load plugins only if a chain is set, since
  // nothing else can name a plugin's provider.
  const hasFailoverChain = env.EMAIL_PROVIDERS ?? env.SMS_PROVIDERS;
  const settings = hasFailoverChain ? await settingsWithPlugins(env) : parseSettings(env);
  // DATABASE_URL is the source before it has been changed, and the target after.
  const current = settings.database;
  const source = from
    ? location('--from', /^(sqlite|postgres(ql)?):/i.test(from) ? from : `sqlite:${from}`)
    : 'path' in current
      ? current
      : database(GENERAL.DATABASE_URL.default);
  const target = to ? location('--to', to) : current;
  if (!('path' in source)) throw new UsageError('--from must be the path of a SQLite store');
  if (!('url' in target)) throw new UsageError('Give a postgres:// URL in --to or DATABASE_URL');

  const copied = await copyToPostgres(source.path, target.url, leaseMs(settings), current.schema);
  return {
    json: { from: source.path, copied },
    lines: [
      `Copied from ${source.path}:`,
      ...columns(Object.entries(copied).map(([table, rows]) => [`  ${table}`, String(rows)])),
      'Start the service with DATABASE_URL set to PostgreSQL.',
      'Do not start it on the SQLite file again: unfinished work would be sent from both.',
    ],
  };
}

function location(flag: string, value: string) {
  try {
    return database(value.trim());
  } catch (error) {
    throw error instanceof FormatError ? new UsageError(`${flag} ${error.message}`) : error;
  }
}
