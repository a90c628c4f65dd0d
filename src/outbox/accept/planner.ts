import { Injectable } from '@nestjs/common';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { Clock } from '../../notification/clock.js';
import { InvalidInputError } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type { Content, Notification, Target } from '../../notification/records.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import type { User } from '../../notification/user.js';
import type { LoadedTemplate } from '../../templates/template-loader.js';
import { endOfQuietHours } from '../../users/quiet-hours.js';
import { UserService, type ResolvedUser } from '../../users/user.service.js';
import { advance, startStep } from '../rules/notification-rules.js';
import { blankNotification } from './blank-notification.js';
import { Fingerprints } from './fingerprints.js';
import { requireTemplate } from './request-resolver.js';
import { lacksFallback, NEEDS_FALLBACK, type NotifyRequest } from './request.schema.js';
import type { Submission } from './submission.js';
import { TargetPlanner } from './target-planner.js';

const MAX_SCHEDULE_DAYS = 366;

/** A notification that is ready to store. */
export interface Plan {
  notification: Notification;
  content: Content;
  /** The targets of every step, fallbacks too. */
  targets: Target[];
  /** The id of the stored profile that supplied details, if any. */
  profileId?: string;
}

/** The stored user and template that a request names. */
interface LoadedInputs extends ResolvedUser {
  template?: LoadedTemplate;
}

/** Turns a request into deliveries, and refuses a request that could only fail later. */
@Injectable()
export class Planner {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly users: UserService,
    private readonly links: UnsubscribeLinks,
    private readonly fingerprints: Fingerprints,
    private readonly targets: TargetPlanner,
    private readonly clock: Clock,
  ) {}

  async plan(submission: Submission): Promise<Plan> {
    const { request } = submission;
    // The time is taken before the profile is read, so a later change counts as after acceptance.
    const now = this.clock.now();
    const { user, quietHours, profileId } = await this.users.resolve(request.user);
    const template = requireTemplate(submission);
    checkResolvedRequest(request, now);
    return this.planWith(submission, { user, quietHours, profileId, template }, now);
  }

  /** Plans from data that is already loaded, so that a broadcast can read many users at once. */
  async planWith(
    submission: Submission,
    { user, quietHours, profileId, template }: LoadedInputs,
    now = this.clock.now(),
  ): Promise<Plan> {
    const { request, idempotencyKey: key } = submission;
    const notification = blankNotification(submission, now);
    if (key) notification.idempotency = { key, ...this.fingerprints.of(submission) };
    const planned = await this.targets.resolve(notification.id, submission, { user, profileId });
    const { steps, recipients } = planned;
    const targets = steps.flat();
    if (request.sensitive) this.rejectPersistentChannels(targets);
    const unsubscribeUrl = request.category && this.links.create(request.category, user, targets);
    const content: Content = { message: request.message ?? '', recipients, unsubscribeUrl };
    if (targets.some(({ fromProfile }) => fromProfile)) content.requestUser = request.user;
    if (template) {
      const { name, versions } = template;
      const { variables = {}, message } = request;
      const messages = message === undefined ? undefined : [message];
      notification.template = { name, version: versions.version };
      content.preferencesUrl = this.links.preferencesUrl(user, targets);
      if (request.digest) content.digest = { user, items: [variables], messages, versions };
      content.message = this.render(template, content, targets, { user, variables, messages });
    }
    await this.targets.check(planned, content, submission);

    const windowMs = Math.ceil((request.digest?.windowSeconds ?? 0) * 1000);
    const dueAt = Math.max(request.sendAt ?? 0, now + windowMs);
    const afterQuietHours =
      request.priority === 'high' ? dueAt : endOfQuietHours(quietHours, user.timeZone, dueAt);
    const [asked = [], ...fallbacks] = steps;
    notification.fallbacks = fallbacks;
    startStep(notification, asked, dueAt, now, afterQuietHours);
    advance(notification, now);
    return { notification, content, targets, profileId };
  }

  render(
    template: LoadedTemplate,
    content: Content,
    targets: Target[],
    given: { user: User; variables?: Record<string, unknown>; messages?: (Message | null)[] },
  ) {
    const { user, variables = {} } = given;
    const { unsubscribeUrl, preferencesUrl, digest } = content;
    const builtIns = {
      // A request that joins no digest, as a scheduled one, is a digest of one to its template.
      ...(template.defaults?.digest && !('items' in variables) && { items: [variables], count: 1 }),
      ...(unsubscribeUrl && { unsubscribe_url: unsubscribeUrl }),
      // A caller's own `preferences_url` wins, since callers used that name before the service did.
      ...(preferencesUrl &&
        !('preferences_url' in variables) && { preferences_url: preferencesUrl }),
      ...(digest && { items: digest.items, count: digest.items.length }),
    };
    const bySms = Object.values(content.recipients).some(({ phone }) => phone);
    const messages = given.messages?.filter((message) => message !== null);
    const methods = targets.map(({ method }) => method);
    return template.render({ variables, user, builtIns, messages, methods, bySms });
  }

  private rejectPersistentChannels(targets: Target[]): void {
    const keeper = targets.find(
      ({ method }) => this.strategies.all.get(method)?.keepsContent === true,
    );
    if (!keeper) return;
    const message = `The ${keeper.method} keeps what it is sent, so it takes no sensitive content`;
    throw InvalidInputError.at('sensitive', message);
  }
}

/** The checks that a schema cannot make, since they need the time or the template's defaults. */
export function checkResolvedRequest(request: Omit<NotifyRequest, 'user'>, now: number): void {
  const { sendAt, expiresAt } = request;
  if (lacksFallback(request)) throw InvalidInputError.at('fallbackAfterSeconds', NEEDS_FALLBACK);
  if (expiresAt !== undefined && expiresAt <= now) {
    throw InvalidInputError.at('expiresAt', 'Has already passed');
  }
  if (sendAt !== undefined && sendAt > now + MAX_SCHEDULE_DAYS * 86_400_000) {
    throw InvalidInputError.at('sendAt', `Must be within ${MAX_SCHEDULE_DAYS} days`);
  }
}
