import { Injectable } from '@nestjs/common';
import { Clock } from '../../notification/clock.js';
import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import { NotificationService } from '../../notification/notification.service.js';
import type { User } from '../../notification/user.js';
import { deliveryId } from '../../storage/ids.js';
import type { Content, Notification, Target } from '../../notification/records.js';
import { TemplateService, type LoadedTemplate } from '../../templates/template.service.js';
import { endOfQuietHours } from '../../users/quiet-hours.js';
import { recipientsOf } from '../../users/recipients.js';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { UserService, type Completed } from '../../users/user.service.js';
import { advance, startStep } from '../rules/notification-rules.js';
import { SandboxGuard } from '../sandbox-guard.js';
import { blankNotification } from './blank-notification.js';
import { Fingerprints } from './fingerprints.js';
import type { NotifyRequest } from './request.schema.js';
import type { Submission } from './submission.js';

const MAX_SCHEDULE_DAYS = 366;

/** A notification that is ready to store. */
export interface Plan {
  notification: Notification;
  content: Content;
  /** Of every step, fallbacks too. */
  targets: Target[];
  /** The stored user whose details it holds. */
  profileId?: string;
}

/** What is stored of a request's user and template. */
interface Known extends Completed {
  template?: LoadedTemplate;
}

/** Turns a request into deliveries. It refuses now whatever could only fail later. */
@Injectable()
export class Planner {
  constructor(
    private readonly context: NotificationService,
    private readonly users: UserService,
    private readonly templates: TemplateService,
    private readonly links: UnsubscribeLinks,
    private readonly fingerprints: Fingerprints,
    private readonly sandbox: SandboxGuard,
    private readonly clock: Clock,
  ) {}

  async plan(submission: Submission): Promise<Plan> {
    const { request } = submission;
    // Before the profile is read, so that any later change to it counts as after acceptance.
    const now = this.clock.now();
    const { user, quietHours, profileId } = await this.users.complete(request.user);
    const template = request.template ? await this.templates.load(request.template) : undefined;
    checkTimes(request, now);
    return this.planWith(submission, { user, quietHours, profileId, template }, now);
  }

  /** Reads nothing, so that a broadcast can look up many users at once. */
  async planWith(
    submission: Submission,
    { user, quietHours, profileId, template }: Known,
    now = this.clock.now(),
  ): Promise<Plan> {
    const { request, idempotencyKey: key } = submission;
    const notification = blankNotification(submission, now);
    if (key) notification.idempotency = { key, ...this.fingerprints.of(request) };
    const { asked, fallbacks, recipients } = await this.address(notification.id, submission, user);
    const targets = asked.concat(...fallbacks);
    if (request.sensitive) this.refuseKeepers(targets);
    const unsubscribeUrl = request.category && this.links.create(request.category, user, targets);
    const content: Content = { message: request.message ?? '', recipients, unsubscribeUrl };
    if (template) {
      notification.template = { name: template.name, version: template.version };
      content.preferencesUrl = this.links.preferencesUrl(user, targets);
      const versions = { version: template.version, layoutVersion: template.layoutVersion };
      if (request.digest) content.digest = { user, items: [request.variables ?? {}], versions };
      content.message = this.render(template, content, user, request.variables);
    }
    await this.check(targets, content);

    const windowMs = Math.ceil((request.digest?.windowSeconds ?? 0) * 1000);
    const dueAt = Math.max(request.sendAt ?? 0, now + windowMs);
    const awakeAt =
      request.priority === 'high' ? dueAt : endOfQuietHours(quietHours, user.timeZone, dueAt);
    notification.fallbacks = fallbacks;
    startStep(notification, asked, dueAt, now, awakeAt);
    advance(notification, now);
    return { notification, content, targets, profileId };
  }

  render(template: LoadedTemplate, content: Content, user: User, variables = {}) {
    const { unsubscribeUrl, preferencesUrl, digest } = content;
    const builtIns = {
      ...(unsubscribeUrl && { unsubscribe_url: unsubscribeUrl }),
      // Callers could use this name for a page of their own before the service had one.
      ...(preferencesUrl &&
        !('preferences_url' in variables) && { preferences_url: preferencesUrl }),
      ...(digest && { items: digest.items, count: digest.items.length }),
    };
    const bySms = Object.values(content.recipients).some(({ phone }) => phone);
    return template.render({ variables, user, builtIns, bySms });
  }

  /** Asks each strategy, once for each of its routes, whether it can take the message. */
  async check(targets: Target[], { message, recipients }: Content): Promise<void> {
    const checked = new Set<string>();
    for (const { id, method, route } of targets) {
      const recipient = recipients[id];
      const channel = `${method}/${route}`;
      if (!recipient || checked.has(channel)) continue;
      checked.add(channel);
      await this.context.named(method).check?.(recipient, message);
    }
  }

  private refuseKeepers(targets: Target[]): void {
    const keeper = targets.find(({ method }) => this.context.named(method).keepsContent === true);
    if (!keeper) return;
    const message = `The ${keeper.method} keeps what it is sent, so it takes no sensitive content`;
    throw InvalidInputError.at('sensitive', message);
  }

  private async address(id: string, { request, methods, broadcastId }: Submission, user: User) {
    const { fallback = [] } = request;
    // The caller of a broadcast cannot know who has which address, so each gets what they can.
    const mayLackSome = fallback.length > 0 || broadcastId !== undefined;
    // In a plain object, each new id would make V8 build a new hidden class.
    const recipients: Content['recipients'] = Object.create(null);
    let firstMissing: InvalidInputError | undefined;
    let position = 0;

    const targetsOf = async (method: string, step: number): Promise<Target[]> => {
      const strategy = this.context.named(method, step === 0 ? 'method' : `fallback.${step - 1}`);
      const passive = strategy.passive === true || undefined;
      const nextId = () => deliveryId(id, ++position);
      try {
        const found = await recipientsOf(strategy, method, user);
        return found.map(({ user: recipient, to, route }) => {
          const live = !this.sandbox.catches({ method, route });
          const target = { id: nextId(), method, route, to, step, passive, live };
          recipients[target.id] = recipient;
          return target;
        });
      } catch (error) {
        const lacksAddress = error instanceof InvalidInputError && error.code === NO_ADDRESS;
        if (!lacksAddress || !mayLackSome) throw error;
        firstMissing ??= error;
        const unreachable = { code: NO_ADDRESS, message: error.message };
        return [{ id: nextId(), method, to: null, step, unreachable }];
      }
    };

    const asked: Target[] = [];
    for (const method of methods) asked.push(...(await targetsOf(method, 0)));
    const fallbacks: Target[][] = [];
    for (const method of fallback) fallbacks.push(await targetsOf(method, fallbacks.length + 1));
    if (firstMissing && Object.keys(recipients).length === 0) throw firstMissing;
    return { asked, fallbacks, recipients };
  }
}

export function checkTimes({ sendAt, expiresAt }: Omit<NotifyRequest, 'user'>, now: number): void {
  if (expiresAt !== undefined && expiresAt <= now) {
    throw InvalidInputError.at('expiresAt', 'Has already passed');
  }
  if (sendAt !== undefined && sendAt > now + MAX_SCHEDULE_DAYS * 86_400_000) {
    throw InvalidInputError.at('sendAt', `Must be within ${MAX_SCHEDULE_DAYS} days`);
  }
}
