import { Module } from '@nestjs/common';
import { ConsentModule } from '../consent/consent.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { UsersModule } from '../users/users.module.js';
import { BacklogLimit } from './accept/backlog-limit.js';
import { Fingerprints } from './accept/fingerprints.js';
import { NotificationInserter } from './accept/notification-inserter.js';
import { Outbox } from './accept/outbox.js';
import { Planner } from './accept/planner.js';
import { Previewer } from './accept/previewer.js';
import { RequestResolver } from './accept/request-resolver.js';
import { StrategyPicker } from './accept/strategy-picker.js';
import { TargetPlanner } from './accept/target-planner.js';
import { BulkCancel } from './bulk-cancel.js';
import { CancelAndRetry } from './cancel-and-retry.js';
import { DigestRenderer } from './digests/digest-renderer.js';
import { DigestRepository } from './digests/digest.repository.js';
import { DigestWorker } from './digests/digest.worker.js';
import { Digests } from './digests/digests.js';
import { Claims } from './dispatch/claims.js';
import { DeliveryProcessor } from './dispatch/delivery-processor.js';
import { DirectSends } from './dispatch/direct-sends.js';
import { Dispatcher } from './dispatch/dispatcher.js';
import { ProfileAddresses } from './dispatch/profile-addresses.js';
import { ProviderRateLimiter } from './dispatch/provider-rate-limiter.js';
import { SendPolicy } from './dispatch/send-policy.js';
import { SendRateRepository } from './dispatch/send-rate.repository.js';
import { SharedHealth } from './dispatch/shared-health.js';
import { SuppressedCopies } from './dispatch/suppressed-copies.js';
import { TimerWorker } from './dispatch/timer.worker.js';
import { JobSweep } from './maintenance/job-sweep.js';
import { NotificationPruner } from './maintenance/notification-pruner.js';
import { Retention } from './maintenance/retention.js';
import { UnfinishedNotifications } from './maintenance/unfinished-notifications.js';
import { UserErasure } from './maintenance/user-erasure.js';
import { NotificationWriter } from './notification-writer.js';
import { DeliveryFinder } from './receipts/delivery-finder.js';
import { ReceiptRepository } from './receipts/receipt.repository.js';
import { Receipts } from './receipts/receipts.js';
import { SandboxGuard } from './sandbox-guard.js';
import { Statistics } from './statistics.js';
import { NumberCap } from './throttles/number-cap.js';
import { ThrottleRepository } from './throttles/throttle.repository.js';
import { Throttles } from './throttles/throttles.js';
import { Waiter } from './waiter.js';

const EXPORTED = [
  NotificationInserter,
  BacklogLimit,
  BulkCancel,
  CancelAndRetry,
  DigestRenderer,
  Dispatcher,
  Fingerprints,
  JobSweep,
  NotificationWriter,
  Outbox,
  ProviderRateLimiter,
  Planner,
  Previewer,
  RequestResolver,
  SandboxGuard,
  SharedHealth,
  Receipts,
  Statistics,
  StrategyPicker,
  UserErasure,
  Waiter,
];

@Module({
  imports: [StorageModule, ConsentModule, TemplatesModule, UsersModule],
  providers: [
    DigestRepository,
    NotificationPruner,
    ReceiptRepository,
    SendRateRepository,
    ThrottleRepository,
    ...EXPORTED,
    Claims,
    DeliveryProcessor,
    DeliveryFinder,
    Digests,
    DigestWorker,
    DirectSends,
    Retention,
    SendPolicy,
    SuppressedCopies,
    NumberCap,
    ProfileAddresses,
    TargetPlanner,
    Throttles,
    TimerWorker,
    UnfinishedNotifications,
  ],
  exports: EXPORTED,
})
export class OutboxModule {}
