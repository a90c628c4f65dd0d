import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { SuppressionService } from '../../consent/suppression.service.js';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { SendError } from '../../notification/errors.js';
import { consequencesOf } from '../../notification/failure-policy.js';
import type { Content, Notification, ProfileSource } from '../../notification/records.js';
import { Database } from '../../storage/database.js';
import { notificationIdOf } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Job } from '../../storage/queue.js';
import type { Transaction } from '../../storage/transaction.js';
import { NotificationWriter } from '../notification-writer.js';
import {
  claim,
  end,
  lostInFlight,
  schedule,
  settle,
  type SendReport,
} from '../rules/delivery-rules.js';
import { advance, restartFallbackClock } from '../rules/notification-rules.js';
import { NumberCap, type Admit } from '../throttles/number-cap.js';
import { DirectSends } from './direct-sends.js';
import { ProfileAddresses } from './profile-addresses.js';
import { SendPolicy, type Candidate, type SendRules } from './send-policy.js';

export interface Claim extends Candidate {
  content?: Content;
}

/** A delivery that was not claimed, because the profile that gave its address has changed. */
interface Outdated extends Candidate {
  source: ProfileSource;
}

interface JobReport {
  job: Job;
  report: SendReport;
}

/**
 * Makes the two writes around a send: the claim before it, and the result after it. A claim with no
 * result therefore shows that a worker died during the send.
 */
@Injectable()
export class Claims {
  readonly report: (report: JobReport) => Promise<void>;
  private readonly tryTake: (job: Job) => Promise<Claim | Outdated | undefined>;

  constructor(
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly policy: SendPolicy,
    private readonly addresses: ProfileAddresses,
    private readonly numberCap: NumberCap,
    private readonly directSends: DirectSends,
    private readonly notifications: NotificationRepository,
    private readonly suppressions: SuppressionService,
    private readonly links: UnsubscribeLinks,
    private readonly settings: Settings,
  ) {
    this.tryTake = database.batched((trx, jobs) => this.takeAll(trx, jobs));
    this.report = database.batched((trx, reports) => this.reportAll(trx, reports));
  }

  /** Claims the job's delivery. Returns undefined if there is nothing to send. */
  async take(job: Job): Promise<Claim | undefined> {
    for (;;) {
      const taken = await this.tryTake(job);
      if (!taken || !('source' in taken)) return taken;
      await this.addresses.refresh(taken, taken.source);
    }
  }

  private async takeAll(trx: Transaction, jobs: Job[]): Promise<(Claim | Outdated | undefined)[]> {
    const claims = await this.writer.update(
      trx,
      jobs.map(notificationIdOfJob),
      async (found, now) => {
        // A notification may have expired, or moved to a fallback, while its job waited.
        for (const notification of found.values()) advance(notification, now);
        const candidates = jobs.map((job) => deliveryOfJob(job, found));
        await this.database.queue.remove(
          trx,
          jobs.filter((_job, index) => !candidates[index]),
        );
        const present = candidates.filter((candidate) => candidate !== undefined);
        const outdated = await this.addresses.outdated(trx, present);
        const rules = await this.policy.load(trx, present);
        const deliveries = present.map(({ delivery }) => delivery);
        const claimed = await this.numberCap.guard(trx, deliveries, now, (admit) =>
          candidates.map((each) =>
            each && !outdated.has(each) && this.tryClaim(each, rules, admit, now)
              ? each
              : undefined,
          ),
        );
        await this.directSends.finish(
          trx,
          claimed.filter((each) => each !== undefined),
          now,
        );
        return candidates.map((each, index) => {
          const source = each && outdated.get(each);
          if (source) return { ...each, source };
          return claimed[index]?.delivery.status === 'sending' ? each : undefined;
        });
      },
    );

    const ids = claims.flatMap((each) => each?.notification.id ?? []);
    const contents = await this.notifications.contents(ids, trx);
    return claims.map((each) => {
      const content = each && contents.get(each.notification.id);
      return (
        each && { content: content && this.links.forDelivery(content, each.delivery), ...each }
      );
    });
  }

  private tryClaim(candidate: Candidate, rules: SendRules, admit: Admit, now: number): boolean {
    const { notification, delivery } = candidate;
    if (delivery.claimedAt !== undefined) {
      // Within its lease another worker may still be sending, and the job stays in the queue.
      if (now >= delivery.claimedAt + this.database.queue.leaseMs || !this.database.shared) {
        settle(
          notification,
          delivery,
          lostInFlight(delivery.claimedAt),
          this.settings.delivery,
          now,
        );
      }
      return false;
    }

    const allowedFrom = rules.allowedFrom(candidate, now);
    const objection =
      rules.objection(candidate) ?? (allowedFrom > now ? undefined : admit(delivery));
    if (objection) {
      end(delivery, 'suppressed', objection, now);
    } else if (allowedFrom > now) {
      schedule(delivery, allowedFrom, now);
      restartFallbackClock(notification, allowedFrom);
    } else {
      claim(delivery, now);
      return true;
    }
    return false;
  }

  private async reportAll(trx: Transaction, reports: JobReport[]): Promise<void[]> {
    const ids = reports.map(({ job }) => notificationIdOfJob(job));
    await this.writer.update(trx, ids, async (found, now) => {
      for (const { job, report } of reports) {
        // A worker that outlived its lease finds its job replaced, and writes nothing.
        const holder = deliveryOfJob(job, found);
        if (!holder) continue;
        const { notification, delivery } = holder;
        const { outcome } = report;
        if (outcome instanceof SendError && consequencesOf(outcome).suppress) {
          const goneAt = outcome.details.goneAt ?? delivery.claimedAt ?? now;
          await this.suppressions.suppressDead(trx, delivery, outcome.reason, goneAt);
        }
        settle(notification, delivery, report, this.settings.delivery, now);
      }
    });
    return [];
  }
}

function notificationIdOfJob(job: Job): string {
  return notificationIdOf(job.subject);
}

/** The delivery whose current job this is. */
function deliveryOfJob(job: Job, found: Map<string, Notification>): Candidate | undefined {
  const notification = found.get(notificationIdOfJob(job));
  const delivery = notification?.deliveries.find((each) => each.job?.id === job.id);
  return notification && delivery && { notification, delivery };
}
