import type { OnApplicationShutdown } from '@nestjs/common';
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace, type Span } from '@opentelemetry/api';
import type { Clock } from '../../notification/clock.js';
import type { Notification } from '../../notification/records.js';
import type { NotificationWriter, Transition } from '../../outbox/notification-writer.js';
import { isUnderWay } from '../../outbox/rules/status.js';
import type { KnownAttempt, KnownProviders } from '../known-providers.js';
import { createTracerProvider, type Collector } from './otlp.js';
import { SpanIds } from './span-ids.js';

/**
 * Writes spans after the fact, from what was committed: `accept` under the caller's span, `deliver`
 * under that each time a delivery is processed, and `attempt` under that for each provider tried.
 * The stored notification has all that is needed, so a trace continues after a restart or on
 * another replica.
 */
export class DeliveryTraces implements OnApplicationShutdown {
  private readonly ids = new SpanIds();
  private readonly sdk;
  private readonly tracer;

  constructor(
    collector: Collector,
    writer: NotificationWriter,
    private readonly providers: KnownProviders,
    private readonly clock: Clock,
  ) {
    this.sdk = createTracerProvider(collector, this.ids);
    this.tracer = this.sdk.getTracer('nest-notify');
    writer.observe((trx, transitions) =>
      trx.afterCommit(() => transitions.forEach((transition) => this.write(transition))),
    );
  }

  /** Flushes spans after the drain. An unreachable collector must not make the shutdown fail. */
  async onApplicationShutdown(): Promise<void> {
    await this.sdk.shutdown().catch(() => {});
  }

  private write(transition: Transition): void {
    const { notification, delivery, from, newAttempts } = transition;
    if (!from && delivery === notification.deliveries[0]) {
      this.startAcceptance(notification).end(this.clock.now());
    }
    if (newAttempts.length > 0 || !isUnderWay(delivery.status)) this.writeDelivery(transition);
  }

  private startAcceptance({ id, traceparent, createdAt, priority }: Notification): Span {
    const attributes = { 'notify.notification.id': id, 'notify.priority': priority };
    const options = { kind: SpanKind.PRODUCER, startTime: createdAt, attributes };
    return this.ids.derivedFrom(id, () =>
      this.tracer.startSpan('accept', options, callerOf(traceparent)),
    );
  }

  private writeDelivery({ notification, delivery, newAttempts }: Transition): void {
    const { id, method, status } = delivery;
    const now = this.clock.now();
    const attempts = newAttempts.map((attempt) => this.providers.sanitize(method, attempt));
    const attributes = {
      'notify.notification.id': notification.id,
      'notify.delivery.id': id,
      'notify.method': method,
      'notify.status': status,
    };
    const span = this.tracer.startSpan(
      `deliver ${method}`,
      { kind: SpanKind.CONSUMER, startTime: attempts[0]?.startedAt ?? now, attributes },
      // Recreate the `accept` span for its ids and sampling decision. This copy is never ended, so
      // it is not exported twice.
      under(this.startAcceptance(notification)),
    );
    for (const attempt of attempts) this.writeAttempt(attempt, span, now);
    if (status === 'failed' || status === 'expired') span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(now);
  }

  private writeAttempt(attempt: KnownAttempt, parent: Span, now: number): void {
    const { provider, outcome, startedAt, durationMs } = attempt;
    const attributes = { 'notify.provider': provider, 'notify.outcome': outcome };
    const options = { kind: SpanKind.CLIENT, startTime: startedAt, attributes };
    const span = this.tracer.startSpan(`attempt ${provider}`, options, under(parent));
    // The kind of failure only: a provider's own words can quote the address or the message.
    if (outcome !== 'sent') span.setStatus({ code: SpanStatusCode.ERROR, message: outcome });
    span.end(durationMs === null ? now : startedAt + durationMs);
  }
}

function under(parent: Span) {
  return trace.setSpan(ROOT_CONTEXT, parent);
}

/** The SDK starts a new trace when these ids are missing or not valid. */
function callerOf(traceparent = '') {
  const [, traceId = '', spanId = '', flags = '0'] = traceparent.split('-');
  const traceFlags = Number.parseInt(flags, 16);
  return trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags, isRemote: true });
}
