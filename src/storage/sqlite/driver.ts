import { createRequire } from 'node:module';
import type { DatabaseSyncInstance, DatabaseSyncOptions } from '@photostructure/sqlite';

export type SqliteFile = DatabaseSyncInstance;

type Driver = typeof import('@photostructure/sqlite');

const require = createRequire(import.meta.url);

/** SQLite's primary result codes: https://sqlite.org/rescode.html */
export const RESULT = {
  busy: 5,
  noMemory: 7,
  readOnly: 8,
  ioError: 10,
  corrupt: 11,
  full: 13,
  cannotOpen: 14,
};

/** Node's own SQLite once that is a release candidate, and before then a package with its API. */
export function driverFor(nodeVersion: string): string {
  const [major = 0, minor = 0] = nodeVersion.split('.').map(Number);
  const isBuiltIn = major > 25 || (major === 25 && minor >= 7) || (major === 24 && minor >= 15);
  return isBuiltIn ? 'node:sqlite' : '@photostructure/sqlite';
}

export function openSqlite(path: string, options: DatabaseSyncOptions = {}): SqliteFile {
  return new (loadDriver().DatabaseSync)(path, options);
}

/** An extended code keeps the primary one in its low byte. */
export function resultOf(error: unknown): number {
  return ((error as { errcode?: number }).errcode ?? 0) & 0xff;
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
