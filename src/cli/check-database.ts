import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { DatabaseSettings } from '../config/settings.js';
import { openSqlite } from '../storage/sqlite/driver.js';

/**
 * Resolves with a summary of the check, or throws an error that says what to fix. Locks, creates
 * and migrates nothing.
 */
export async function checkDatabase(database: DatabaseSettings): Promise<string> {
  if (database.engine === 'sqlite') return checkSqlite(database.path);
  const { checkPostgres } = await import('../storage/postgres/check.js');
  return checkPostgres(database);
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
