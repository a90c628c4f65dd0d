import { existsSync, statSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseDatabase, readEnvironment } from '../config/load-settings.js';
import { snapshot } from '../storage/sqlite/snapshot.js';
import { UsageError, type Report } from './report.js';

export async function backup(file: string, asJson: boolean): Promise<Report> {
  const database = parseDatabase(readEnvironment());
  if (database.engine !== 'sqlite') {
    throw new UsageError('DATABASE_URL names PostgreSQL; back that up with pg_dump');
  }
  if (file !== '-') return toFile(database.path, resolve(file));
  if (asJson || process.stdout.isTTY) {
    throw new UsageError('With -, redirect standard output to a file, and leave out --json');
  }
  return toStandardOutput(database.path);
}

function toFile(store: string, file: string): Report {
  if (existsSync(file)) throw new Error(`${file} exists already; name a new file`);
  if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}`);
  snapshot(store, file);
  return reportOf(store, file, statSync(file).size);
}

/** The snapshot is made beside the store, the one place that a container can write to. */
async function toStandardOutput(store: string): Promise<Report> {
  const file = `${store}.backup-${process.pid}`;
  snapshot(store, file);
  const handle = await open(file);
  const { size } = await handle.stat();
  // Unlink now: the open file stays readable, and a broken pipe then leaves nothing behind.
  await rm(file);
  await pipeline(handle.createReadStream(), process.stdout, { end: false });
  await new Promise((flushed) => process.stdout.write('', flushed));
  return { ...reportOf(store, 'standard output', size), isError: true };
}

function reportOf(store: string, file: string, bytes: number): Report {
  const size = `${(bytes / 1024 / 1024).toFixed(1)} MiB`;
  return { json: { store, file, bytes }, lines: [`Backed up ${store} to ${file} (${size})`] };
}
