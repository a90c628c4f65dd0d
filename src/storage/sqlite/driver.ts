import { createRequire } from 'node:module';
import type { DatabaseSyncInstance, DatabaseSyncOptions } from '@photostructure/sqlite';

export type SqliteFile = DatabaseSyncInstance;

type Driver = typeof import('@photostructure/sqlite');

const require = createRequire(import.meta.url);

const BUSY = 'database is locked';
/**
 * SQLite's fixed messages for possibly transient failures: https://sqlite.org/rescode.html. They
 * are matched as text because the packaged driver gives no result code when `all()` fails.
 */
const OUTAGES = [
  BUSY,
  'out of memory',
  'attempt to write a readonly database',
  'disk I/O error',
  'database disk image is malformed',
  'database or disk is full',
  'unable to open database file',
];

/**
 * Picks `node:sqlite` on Node versions where it is a release candidate, else a package with its
 * API.
 */
export function driverFor(nodeVersion: string): string {
  const [major = 0, minor = 0] = nodeVersion.split('.').map(Number);
  const isBuiltIn = major > 25 || (major === 25 && minor >= 7) || (major === 24 && minor >= 15);
  return isBuiltIn ? 'node:sqlite' : '@photostructure/sqlite';
}

export function openSqlite(path: string, options: DatabaseSyncOptions = {}): SqliteFile {
  return new (loadDriver().DatabaseSync)(path, options);
}

export function isBusy(error: unknown): boolean {
  return (error as Error).message === BUSY;
}

export function isOutage(error: unknown): boolean {
  return OUTAGES.includes((error as Error).message);
}

function loadDriver(): Driver {
  try {
    return require(driverFor(process.versions.node)) as Driver;
  } catch (error) {
    const [reason] = (error as Error).message.trim().split('\n');
    throw new Error(
      `SQLite's driver did not load (${reason}). Use Node 24.15 or later, which has one built in`,
    );
  }
}
