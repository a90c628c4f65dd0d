import { existsSync } from 'node:fs';
import { generateKey, hashOfKey } from '../http/auth/generate-key.js';
import { parseSettings, readEnvironment } from '../config/load-settings.js';
import type { DatabaseSettings } from '../config/settings.js';
import { openSqlite } from '../storage/sqlite/driver.js';
import type { Report } from './report.js';

const BUSY_WAIT_MS = 10_000;

/**
 * Writes to the database directly, even while the service runs. Write access is the only proof of
 * authority needed.
 */
export async function resetAdminKey(): Promise<Report> {
  const { database, adminKeys } = parseSettings(readEnvironment());
  if (adminKeys.length > 0) {
    throw new Error('ADMIN_KEY is set, so change that; `nest-notify keys admin` makes a new one');
  }
  const adminKey = generateKey();
  await storeHash(database, hashOfKey(adminKey));
  return {
    json: { adminKey },
    lines: [`Admin key: ${adminKey}`, 'It works at once, and the one before it no longer does.'],
  };
}

async function storeHash(database: DatabaseSettings, hash: string): Promise<void> {
  const upsert = (value: string) => `insert into settings values ('admin-key-hash', ${value})
    on conflict (name) do update set value = excluded.value`;
  if (database.engine === 'postgres') {
    const { withConnection } = await import('../storage/postgres/check.js');
    const { CompiledQuery } = await import('kysely');
    await withConnection(database, (db) =>
      db.executeQuery(CompiledQuery.raw(upsert('$1'), [hash])),
    );
    return;
  }
  if (!existsSync(database.path)) {
    throw new Error(`There is no store at ${database.path}; run this with the service's settings`);
  }
  const file = openSqlite(database.path, { timeout: BUSY_WAIT_MS });
  try {
    file.prepare(upsert('?')).run(hash);
  } finally {
    file.close();
  }
}
