import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { DatabaseSettings } from '../config/settings.js';
import { openSqlite } from '../storage/sqlite/driver.js';

/** Resolves with what it confirmed, or throws what to fix. It locks, makes and migrates nothing. */
export function checkDatabase(database: DatabaseSettings): Promise<string> {
  return database.engine === 'sqlite' ? checkSqlite(database.path) : checkPostgres(database.url);
}

async function checkSqlite(path: string): Promise<string> {
  openSqlite(':memory:').close();
  try {
    let folder = dirname(path);
    while (!existsSync(folder)) folder = dirname(folder);
    if (!statSync(folder).isDirectory()) throw new Error(`${folder} is not a folder`);
    accessSync(folder, constants.W_OK);
    if (!existsSync(path)) return `SQLite; ${path} will be made at the first start`;

    accessSync(path, constants.R_OK | constants.W_OK);
    const db = openSqlite(path, { readOnly: true });
    try {
      db.prepare('select count(*) from sqlite_schema').get();
    } finally {
      db.close();
    }
    return `SQLite; ${path} opens and is writable`;
  } catch (error) {
    throw new Error(`Cannot use ${path} (DATABASE_URL): ${(error as Error).message}`);
  }
}

async function checkPostgres(url: string): Promise<string> {
  const { queryOnce } = await import('../storage/postgres/query-once.js');
  const [server] = await queryOnce<{ version: string; usable: boolean; standby: boolean }>(
    url,
    `select split_part(current_setting('server_version'), ' ', 1) as version,
            pg_is_in_recovery() as standby,
            has_schema_privilege(current_schema(), 'create')
              and (has_database_privilege(current_database(), 'create')
                   or to_regnamespace('pgboss') is not null) as usable`,
  ).catch(({ message }: Error) => {
    throw new Error(`Cannot reach PostgreSQL; check DATABASE_URL. ${message}`);
  });
  if (server?.standby) throw new Error('DATABASE_URL names a standby; name the primary');
  if (!server?.usable) {
    throw new Error('The user in DATABASE_URL cannot create tables; make it own the database');
  }
  return `Connected to PostgreSQL ${server.version}`;
}
