import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, NO_ADDRESS, type Reason } from '../notification/errors.js';
import type { Notification } from '../notification/records.js';
import { blankNotification } from '../outbox/accept/blank-notification.js';
import { pendingOf, type PendingNotification } from '../outbox/accept/notification-inserter.js';
import { Planner } from '../outbox/accept/planner.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import type { Submission } from '../outbox/accept/submission.js';
import { isAboutTheUser, reasonOf } from '../outbox/accept/target-planner.js';
import { advance, startStep } from '../outbox/rules/notification-rules.js';
import { deliveryId } from '../storage/ids.js';
import { SAMPLE_USER } from '../templates/sample-input.js';
import { TemplateLoader, type LoadedTemplate } from '../templates/template-loader.js';
import { UserService } from '../users/user.service.js';
import type { MemberRequest } from './broadcast.schema.js';

const NO_PROFILE = { code: 'no_profile', message: 'No user is stored under this id' };

/** The result for one member: a notification to store, or one that has already failed. */
export type Outcome = { userId: string } & (
  { pending: PendingNotification } | { failed: Notification }
);

/** Plans a broadcast's request for its members, each as if it had been sent to them alone. */
@Injectable()
export class MemberPlanner {
  constructor(
    private readonly picker: StrategyPicker,
    private readonly planner: Planner,
    private readonly users: UserService,
    private readonly templates: TemplateLoader,
    private readonly clock: Clock,
  ) {}

  /**
   * Refuses a request that could be sent to nobody, by planning it for a sample user and a few
   * members.
   */
  async dryRun(broadcast: Broadcast, request: MemberRequest, userIds: string[]): Promise<void> {
    const template = await this.templateOf(broadcast);
    const members = await this.users.resolveAll(userIds);
    let fault: InvalidInputError | undefined;
    for (const known of [{ user: SAMPLE_USER }, ...members.values()]) {
      try {
        const submission = this.submissionFor(broadcast, request, known.user.id ?? '');
        await this.planner.planWith(submission, { ...known, template });
        return;
      } catch (error) {
        if (error instanceof InvalidInputError && !dependsOnMember(error)) fault ??= error;
      }
    }
    if (fault) throw fault;
  }

  /** Plans one member at a time, so that the caller can stop when it has enough. */
  async *plan(broadcast: Broadcast, request: MemberRequest, userIds: string[]) {
    // The time is taken before the profiles are read, so a later change counts as after acceptance.
    const now = this.clock.now();
    const template = await this.templateOf(broadcast);
    const members = await this.users.resolveAll(userIds);
    for (const userId of userIds) {
      const known = members.get(userId);
      const acceptedEarlier = { channels: broadcast.channels };
      const submission = { ...this.submissionFor(broadcast, request, userId), acceptedEarlier };
      yield await this.planner
        .planWith(submission, { user: submission.request.user, ...known, template }, now)
        .then(
          (plan): Outcome => ({ userId, pending: pendingOf(plan, submission) }),
          (error: Error): Outcome => {
            if (lacksPublicUrl(error)) throw error;
            const cause = reasonOf(error);
            const reason = cause.code === NO_ADDRESS && !known ? NO_PROFILE : cause;
            return { userId, failed: this.failed(submission, template, reason) };
          },
        );
    }
  }

  private failed(submission: Submission, template: LoadedTemplate | undefined, reason: Reason) {
    const now = this.clock.now();
    const notification = blankNotification(submission, now);
    notification.template = template && { name: template.name, version: template.versions.version };
    const targets = submission.strategies.first.map(({ method }, index) => {
      const id = deliveryId(notification.id, index + 1);
      return { id, method, to: null, step: 0, unreachable: reason };
    });
    startStep(notification, targets, now, now);
    advance(notification, now);
    return notification;
  }

  private async templateOf({ template }: Broadcast): Promise<LoadedTemplate | undefined> {
    return template && this.templates.load(template.name, template);
  }

  private submissionFor(broadcast: Broadcast, request: MemberRequest, id: string): Submission {
    const { id: broadcastId, owner, methods, priority, requestId } = broadcast;
    return {
      request: { ...request, user: { id }, priority },
      strategies: this.picker.named(methods, request.fallback),
      owner,
      requestId,
      broadcastId,
    };
  }
}

function dependsOnMember(error: InvalidInputError): boolean {
  return (
    isAboutTheUser(error) || error.issues.some(({ path }) => path.startsWith('variables.user.data'))
  );
}

/** Unsubscribe links need PUBLIC_URL, which can be lost after acceptance and may come back. */
export function lacksPublicUrl(error: unknown): error is InvalidInputError {
  return error instanceof InvalidInputError && error.code === 'public_url_not_configured';
}
