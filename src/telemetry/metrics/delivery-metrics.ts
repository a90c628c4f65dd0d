import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Counter, Histogram, Registry } from 'prom-client';
import { DELIVERY_STATUSES } from '../../notification/records.js';
import { NotificationWriter, type Transition } from '../../outbox/notification-writer.js';
import { isUnderWay, wentOut } from '../../outbox/rules/status.js';
import { KnownProviders, OUTCOMES } from '../known-providers.js';

const FINAL_STATUSES = DELIVERY_STATUSES.filter((status) => !isUnderWay(status));
const CALL_SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const WAIT_SECONDS = [0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 1800, 7200];

/** Counts and times the delivery transitions that this process has committed. */
@Injectable()
export class DeliveryMetrics implements OnModuleInit {
  private readonly accepted;
  private readonly ended;
  private readonly attempts;
  private readonly attemptDuration;
  private readonly queueWait;
  private readonly timeToSend;

  constructor(
    registry: Registry,
    private readonly writer: NotificationWriter,
    private readonly providers: KnownProviders,
  ) {
    const registers = [registry];
    this.accepted = new Counter({
      name: 'notify_deliveries_accepted_total',
      help: 'Deliveries stored: one for each channel or device, and each fallback that starts',
      labelNames: ['method'],
      registers,
    });
    this.ended = new Counter({
      name: 'notify_deliveries_ended_total',
      help: 'Deliveries that reached this status; a receipt can move one on from sent',
      labelNames: ['method', 'status'],
      registers,
    });
    this.attempts = new Counter({
      name: 'notify_attempts_total',
      help: 'Calls to a provider, by how they ended',
      labelNames: ['method', 'provider', 'outcome'],
      registers,
    });
    this.attemptDuration = new Histogram({
      name: 'notify_attempt_duration_seconds',
      help: 'How long a call to a provider took',
      labelNames: ['method', 'provider'],
      buckets: CALL_SECONDS,
      registers,
    });
    this.queueWait = new Histogram({
      name: 'notify_queue_wait_seconds',
      help: 'From when a delivery or its retry was due until a worker took it',
      labelNames: ['method'],
      buckets: WAIT_SECONDS,
      registers,
    });
    this.timeToSend = new Histogram({
      name: 'notify_time_to_send_seconds',
      help: 'From acceptance, or sendAt, until a provider took it; retries and quiet hours count',
      labelNames: ['method'],
      buckets: WAIT_SECONDS,
      registers,
    });

    this.startAtZero();
  }

  onModuleInit(): void {
    this.writer.observe((trx, transitions) =>
      trx.afterCommit(() => transitions.forEach((transition) => this.count(transition))),
    );
  }

  /** Prometheus sees no increase in a series that first appears at 1, so an alert would miss it. */
  private startAtZero(): void {
    for (const [method, providers] of this.providers.byMethod) {
      this.accepted.inc({ method }, 0);
      for (const status of FINAL_STATUSES) this.ended.inc({ method, status }, 0);
      for (const provider of providers) {
        for (const outcome of OUTCOMES) this.attempts.inc({ method, provider, outcome }, 0);
      }
    }
  }

  private count({ notification, delivery, from, newAttempts }: Transition): void {
    const { method, status, createdAt, updatedAt, job } = delivery;
    for (const attempt of newAttempts) {
      const { provider, outcome, durationMs } = this.providers.sanitize(method, attempt);
      this.attempts.inc({ method, provider, outcome });
      if (durationMs !== null)
        this.attemptDuration.observe({ method, provider }, durationMs / 1000);
    }
    if (from === status) return;

    const secondsSince = (time: number) => Math.max(0, updatedAt - time) / 1000;
    if (!from) this.accepted.inc({ method });
    if (status === 'sending' && job) this.queueWait.observe({ method }, secondsSince(job.runAt));
    if (!isUnderWay(status)) this.ended.inc({ method, status });
    if (wentOut(status) && !wentOut(from)) {
      // A receipt can arrive before the provider's response, and the delivery then skips `sent`.
      if (status === 'delivered') this.ended.inc({ method, status: 'sent' });
      const { sendAt = 0, digest } = notification;
      const dueAt = Math.max(createdAt, sendAt, digest?.closesAt ?? 0);
      this.timeToSend.observe({ method }, secondsSince(dueAt));
    }
  }
}
