import { Global, Module } from '@nestjs/common';
import { leaseMs } from '../config/deadlines.js';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { BroadcastCountRepository } from '../broadcasts/broadcast-count.repository.js';
import { BroadcastRepository } from '../broadcasts/broadcast.repository.js';
import { CategoryRepository } from '../consent/category.repository.js';
import { Cleanup } from './cleanup.js';
import { CounterRepository } from './counter.repository.js';
import { Database } from './database.js';
import { DeviceRemovalRepository } from './device-removal.repository.js';
import { DigestRepository } from '../outbox/digests/digest.repository.js';
import { InboxRepository } from '../inbox/inbox.repository.js';
import { NotificationPruner } from '../outbox/maintenance/notification-pruner.js';
import { NotificationSearch } from './notification-search.js';
import { NotificationRepository } from './notification.repository.js';
import { ReceiptRepository } from '../outbox/receipts/receipt.repository.js';
import { SandboxRepository } from '../sandbox/sandbox.repository.js';
import { SendRateRepository } from '../outbox/dispatch/send-rate.repository.js';
import { SettingRepository } from './setting.repository.js';
import { SuppressionRepository } from '../consent/suppression.repository.js';
import { TemplateRepository } from '../templates/template.repository.js';
import { ThrottleRepository } from '../outbox/throttles/throttle.repository.js';
import { TopicRepository } from '../broadcasts/topic.repository.js';
import { UserSearch } from '../users/user-search.js';
import { UserRepository } from './user.repository.js';
import { WebhookEventRepository } from '../webhooks/webhook-event.repository.js';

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
