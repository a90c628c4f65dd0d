import { Module } from '@nestjs/common';
import { leaseMs } from '../config/deadlines.js';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { Cleanup } from './cleanup.js';
import { CounterRepository } from './counter.repository.js';
import { Database } from './database.js';
import { DeviceRemovalRepository } from './device-removal.repository.js';
import { NotificationSearch } from './notification-search.js';
import { NotificationRepository } from './notification.repository.js';
import { SettingRepository } from './setting.repository.js';
import { UserRepository } from './user.repository.js';

/** The repositories that several features share. Any other is in its feature's folder. */
const REPOSITORIES = [
  CounterRepository,
  DeviceRemovalRepository,
  NotificationRepository,
  NotificationSearch,
  SettingRepository,
  UserRepository,
];

@Module({
  providers: [
    { provide: Database, inject: [Settings, Clock], useFactory: open },
    Cleanup,
    ...REPOSITORIES,
  ],
  exports: [Database, Cleanup, ...REPOSITORIES],
})
export class StorageModule {}

/** Only the chosen engine's drivers are loaded. */
async function open(settings: Settings, clock: Clock): Promise<Database> {
  const { database } = settings;
  if (database.engine === 'sqlite') {
    const { SqliteDatabase } = await import('./sqlite/sqlite.database.js');
    return SqliteDatabase.open(database.path, clock);
  }
  const { PostgresDatabase } = await import('./postgres/postgres.database.js');
  return PostgresDatabase.open({ ...database, leaseMs: leaseMs(settings) }, clock);
}
