import { Injectable, Logger } from '@nestjs/common';
import { sendDeadlineMs } from '../../config/deadlines.js';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { NotAttemptedError, SendError } from '../../notification/errors.js';
import { NotificationService } from '../../notification/notification.service.js';
import type { Attempt, SendOptions, SendResult } from '../../notification/notification.strategy.js';
import { asSendError, asSendResult } from '../../notification/plugin/send-outcome.js';
import { withWarning } from '../../notification/warning.js';
import type { Job } from '../../storage/queue.js';
import type { SendReport } from '../rules/delivery-rules.js';
import type { QueueKey } from '../rules/jobs.js';
import { SandboxGuard } from '../sandbox-guard.js';
import { Claims, type Claim } from './claims.js';
import { ProviderRateLimiter } from './provider-rate-limiter.js';
import { SuppressedCopies } from './suppressed-copies.js';
import type { JobRun } from './worker.js';

const RECORD_RETRY_MS = 250;
const RECORD_GRACE_MS = 5000;

/**
 * Processes one delivery: claims it, sends it through `NotificationService`, and stores the result.
 */
@Injectable()
export class DeliveryProcessor {
  private readonly logger = new Logger(DeliveryProcessor.name);

  constructor(
    private readonly context: NotificationService,
    private readonly claims: Claims,
    private readonly rateLimiter: ProviderRateLimiter,
    private readonly sandbox: SandboxGuard,
    private readonly copies: SuppressedCopies,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async deliver(job: Job, run: JobRun): Promise<void> {
    const report = await this.claims.take(job).then((claim) => claim && this.send(claim, run));
    await run.freeSlot();
    if (report) await this.record(job, report, run.stopping);
  }

  private async send(claim: Claim, { reservedProvider }: JobRun): Promise<SendReport> {
    const { notification, delivery, content } = claim;
    const { priority, sensitive, expiresAt, onUncertain } = notification;
    const last = delivery.attempts.at(-1);
    const attempts: Attempt[] = [];
    const startedAt = this.clock.now();
    // An error with no kind does not tell whether the message was sent.
    const assumedKind = onUncertain === 'stop' ? 'uncertain' : 'retryable';

    const outcome = await this.notify(claim, {
      deliveryId: delivery.id,
      resends: delivery.resends ?? delivery.formerMessageIds?.length,
      category: notification.category,
      priority,
      sensitive,
      expiresAt: expiresAt === undefined ? undefined : new Date(expiresAt),
      unsubscribeUrl: content?.unsubscribeUrl,
      // An uncertain send does not fail over at once, so its retry goes to the next provider.
      tryLast: (last?.outcome === 'uncertain' && last.provider) || delivery.tryLast,
      admit: async (provider) =>
        (provider === reservedProvider || (await this.rateLimiter.admit(provider))) &&
        this.clock.now() < (expiresAt ?? Infinity),
      onAttempt: (attempt) => attempts.push(attempt),
    }).then(asSendResult, (error: unknown) => asSendError(error, assumedKind, this.clock.now()));

    // A strategy need not report its attempts, and a deadline can cut one short.
    const failure = outcome instanceof SendError ? outcome : undefined;
    const kind = failure?.kind ?? 'sent';
    if (
      !(outcome instanceof NotAttemptedError) &&
      !attempts.some((each) => each.outcome === kind)
    ) {
      attempts.push({
        provider:
          outcome instanceof SendError ? delivery.method : (outcome.provider ?? delivery.method),
        startedAt,
        durationMs: this.clock.now() - startedAt,
        outcome: kind,
        error: failure?.reason ?? null,
      });
    }
    return { attempts: [...attempts], outcome };
  }

  private async notify(claim: Claim, options: SendOptions): Promise<SendResult> {
    const { delivery, content } = claim;
    const recipient = content?.recipients[delivery.id];
    if (!recipient) throw new SendError('rejected', 'content_erased', 'Its content is gone');
    const context = this.context.using(delivery.method);
    this.sandbox.check(delivery);
    const { message, warning } = await this.copies
      .removeSuppressed(claim, content.message)
      .catch(() => {
        throw new NotAttemptedError(RECORD_RETRY_MS);
      });

    const result = await this.withinDeadline(delivery, (signal) =>
      context.notify(recipient, message, { signal, ...options }),
    );
    return withWarning(result, warning);
  }

  private withinDeadline(channel: QueueKey, send: (signal?: AbortSignal) => Promise<SendResult>) {
    const providers = this.rateLimiter.providersOf(channel).length;
    const deadlineMs = sendDeadlineMs(this.settings, providers);
    // Providers abort their own attempts, each at its own deadline.
    const deadline = providers === 0 ? new AbortController() : undefined;
    return this.clock.withDeadline(send(deadline?.signal), deadlineMs, () => {
      queueMicrotask(() => deadline?.abort());
      return new SendError('uncertain', 'timeout', `No answer within ${deadlineMs} ms`);
    });
  }

  /** Stores the result. The send is done, so only this write is retried if it fails. */
  private async record(job: Job, report: SendReport, stopping: AbortSignal): Promise<void> {
    let giveUpAt = Infinity;
    for (let tries = 1; ; tries++) {
      try {
        return await this.claims.report({ job, report });
      } catch (error) {
        if (stopping.aborted) giveUpAt = Math.min(giveUpAt, this.clock.now() + RECORD_GRACE_MS);
        if (this.clock.now() >= giveUpAt) throw error;
        if (tries === 1) {
          const message = `A result is not recorded yet: ${(error as Error).message}`;
          this.logger.warn(message, { deliveryId: job.subject });
        }
        await this.clock.sleep(RECORD_RETRY_MS);
      }
    }
  }
}
