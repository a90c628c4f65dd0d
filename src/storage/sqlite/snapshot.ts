import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { openSqlite, type SqliteFile } from './driver.js';

/**
 * Writes a compacted backup of the store to `target`. Only reads the store, so a running service
 * can keep writing. `target` appears only once it is complete and flushed.
 */
export function snapshot(store: string, target: string): void {
  if (!existsSync(store)) throw new Error(`There is no SQLite store at ${store}`);
  const partial = `${target}.partial`;
  try {
    // Remove the leftovers of an interrupted run.
    for (const path of [partial, `${partial}-journal`]) rmSync(path, { force: true });
    // Create the file first with owner-only permissions; SQLite would make it world-readable.
    closeSync(openSync(partial, 'wx', 0o600));
    reading(store, (db) => db.prepare('vacuum into ?').run(partial));
    reading(partial, verify);
    flush(partial, 'r+');
    renameSync(partial, target);
    if (process.platform !== 'win32') flush(dirname(target), 'r');
  } catch (error) {
    if (existsSync(partial)) rmSync(partial);
    throw new Error(`Cannot back up ${store}: ${(error as Error).message}`);
  }
}

function reading(path: string, use: (db: SqliteFile) => void): void {
  const db = openSqlite(path, { readOnly: true, timeout: 5000 });
  try {
    use(db);
  } finally {
    db.close();
  }
}

function verify(db: SqliteFile): void {
  if (!db.prepare("select 1 from sqlite_schema where name = 'schema_version'").get()) {
    throw new Error('it is not a nest-notify store');
  }
  const { quick_check: verdict } = db.prepare('pragma quick_check(1)').get();
  if (verdict !== 'ok') throw new Error(`the copy is damaged (${verdict})`);
}

function flush(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
