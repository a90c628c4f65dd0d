import { sql, type Kysely } from 'kysely';
import type { Engine } from './database.js';
import { MigrationLog, type Progress } from './migration-log.js';
import { initial } from './migrations/001-initial.js';
import { inbox } from './migrations/002-inbox.js';
import { suppressionExpiry } from './migrations/003-suppression-expiry.js';
import { broadcasts } from './migrations/004-broadcasts.js';
import { searchTags } from './migrations/005-search-tags.js';
import { receiptTokens } from './migrations/006-receipt-tokens.js';
import { jobSweep } from './migrations/007-job-sweep.js';
import { serviceBacklog } from './migrations/008-service-backlog.js';
import { privacy } from './migrations/009-privacy.js';
import { choices } from './migrations/010-choices.js';
import type { Tables } from './tables.js';

type Migration = (db: Kysely<Tables>, engine: Engine, progress: Progress) => Promise<void>;

/** A store's format version is the number of these migrations applied to it. Append only. */
const MIGRATIONS: Migration[] = [
  initial,
  inbox,
  suppressionExpiry,
  broadcasts,
  searchTags,
  receiptTokens,
  jobSweep,
  serviceBacklog,
  privacy,
  choices,
];
const MIGRATION_LOCK = 7_061_746_966;

/**
 * Brings a store up to date in one transaction, so a kill leaves it as it was. Kysely's own
 * migrator does not use one on SQLite.
 */
export async function migrate(db: Kysely<Tables>, engine: Engine): Promise<void> {
  let log: MigrationLog | undefined;
  await db.transaction().execute(async (trx) => {
    if (engine === 'postgres') {
      await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(trx);
    }
    await sql`create table if not exists schema_version (version integer primary key)`.execute(trx);
    const applied = await trx.selectFrom('schema_version').select('version').execute();
    const current = Math.max(0, ...applied.map(({ version }) => version));
    if (current > MIGRATIONS.length) {
      throw new Error(
        `The database was written by a newer nest-notify (format ${current}; this one reads up to ${MIGRATIONS.length}). Upgrade, or restore a backup`,
      );
    }
    if (current > 0 && current < MIGRATIONS.length)
      log = new MigrationLog(current, MIGRATIONS.length);
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index < current) continue;
      const run = (progress: Progress) => migration(trx, engine, progress);
      await (log ? log.step(index + 1, run) : run(async () => {}));
      await trx
        .insertInto('schema_version')
        .values({ version: index + 1 })
        .execute();
    }
  });
  log?.end();
}
