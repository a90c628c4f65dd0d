import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Registry } from 'prom-client';
import { Settings } from '../../config/settings.js';
import { EventBacklog } from '../../webhooks/event-backlog.js';
import { ReceiverHealth } from '../../webhooks/receiver-health.js';

/** Metrics of the webhook receiver and its backlog. With no WEBHOOK_URL they are left out. */
@Injectable()
export class WebhookMetrics {
  private readonly up;
  private readonly waiting;
  private readonly oldest;
  private readonly dropped;

  constructor(
    registry: Registry,
    private readonly health: ReceiverHealth,
    private readonly backlog: EventBacklog,
    private readonly settings: Settings,
  ) {
    const registers = settings.webhook ? [registry] : [];
    const gauge = (name: string, help: string) => new Gauge({ name, help, registers });
    this.up = gauge('notify_webhook_up', 'Whether WEBHOOK_URL took the latest event');
    this.waiting = gauge(
      'notify_webhook_events_waiting',
      'Events that WEBHOOK_URL has yet to take',
    );
    this.oldest = gauge('notify_webhook_oldest_seconds', 'How long the oldest event has waited');
    this.dropped = new Counter({
      name: 'notify_webhook_events_dropped_total',
      help: 'Events given up: after their last try, after a 410, or for WEBHOOK_BACKLOG_LIMIT',
      registers,
    });
  }

  async refresh(): Promise<void> {
    if (!this.settings.webhook) return;
    this.dropped.reset();
    this.dropped.inc(this.backlog.dropped);
    this.up.set((await this.health.latest()).lastError ? 0 : 1);
    const { waiting, oldestSeconds } = await this.backlog.measure();
    this.waiting.set(waiting);
    this.oldest.set(oldestSeconds);
  }
}
