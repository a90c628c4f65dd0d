import { Global, Module } from '@nestjs/common';
import { leaseMs } from '../config/deadlines.js';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { BroadcastCountRepository } from './broadcast-count.repository.js';
import { BroadcastRepository } from './broadcast.repository.js';
import { CategoryRepository } from './category.repository.js';
import { Cleanup } from './cleanup.js';
import { CounterRepository } from './counter.repository.js';
import { Database } from './database.js';
import { DeviceRemovalRepository } from './device-removal.repository.js';
import { DigestRepository } from './digest.repository.js';
import { InboxRepository } from './inbox.repository.js';
import { NotificationPruner } from './notification-pruner.js';
import { NotificationSearch } from './notification-search.js';
import { NotificationRepository } from './notification.repository.js';
import { ReceiptRepository } from './receipt.repository.js';
import { SandboxRepository } from './sandbox.repository.js';
import { SendRateRepository } from './send-rate.repository.js';
import { SettingRepository } from './setting.repository.js';
import { SuppressionRepository } from './suppression.repository.js';
import { TemplateRepository } from './template.repository.js';
import { ThrottleRepository } from './throttle.repository.js';
import { TopicRepository } from './topic.repository.js';
import { UserSearch } from './user-search.js';
import { UserRepository } from './user.repository.js';
import { WebhookEventRepository } from './webhook-event.repository.js';

const REPOSITORIES = [
  BroadcastCountRepository,
  BroadcastRepository,
  CategoryRepository,
  CounterRepository,
  DeviceRemovalRepository,
  DigestRepository,
  InboxRepository,
  NotificationPruner,
  NotificationRepository,
  NotificationSearch,
  ReceiptRepository,
  SandboxRepository,
  SendRateRepository,
  SettingRepository,
  SuppressionRepository,
  TemplateRepository,
  ThrottleRepository,
  TopicRepository,
  UserRepository,
  UserSearch,
  WebhookEventRepository,
];

@Global()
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
