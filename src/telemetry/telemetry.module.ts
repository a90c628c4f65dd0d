import { Logger, Module } from '@nestjs/common';
import { Registry } from 'prom-client';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { NotificationWriter } from '../outbox/notification-writer.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { WebhooksModule } from '../webhooks/webhooks.module.js';
import { DeliveryLog } from './delivery-log.js';
import { KnownProviders } from './known-providers.js';
import { DeliveryMetrics } from './metrics/delivery-metrics.js';
import { HttpMetrics } from './metrics/http-metrics.js';
import { createRegistry } from './metrics/registry.js';
import { Scraper } from './metrics/scraper.js';
import { SweepMetrics } from './metrics/sweep-metrics.js';
import { WebhookMetrics } from './metrics/webhook-metrics.js';

@Module({
  imports: [StorageModule, OutboxModule, WebhooksModule],
  providers: [
    DeliveryLog,
    DeliveryMetrics,
    HttpMetrics,
    KnownProviders,
    Scraper,
    WebhookMetrics,
    SweepMetrics,
    { provide: Registry, useFactory: createRegistry },
    {
      provide: 'DeliveryTraces',
      inject: [Settings, NotificationWriter, KnownProviders, Clock],
      useFactory: startTracing,
    },
  ],
  exports: [Registry, Scraper],
})
export class TelemetryModule {}

/** With no collector to send to, the SDK is not even loaded. */
async function startTracing(
  { tracing: { url, protobuf, errors } }: Settings,
  writer: NotificationWriter,
  providers: KnownProviders,
  clock: Clock,
) {
  for (const error of errors) new Logger('Tracing').error(error);
  if (!url) return null;
  const { DeliveryTraces } = await import('./tracing/delivery-traces.js');
  return new DeliveryTraces({ url, protobuf }, writer, providers, clock);
}
