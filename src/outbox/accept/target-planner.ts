import { Injectable } from '@nestjs/common';
import {
  InvalidInputError,
  NO_ADDRESS,
  NOTHING_TO_SHOW,
  type Reason,
} from '../../notification/errors.js';
import { isSetupError } from '../../notification/plugin/send-outcome.js';
import type { Content, Target } from '../../notification/records.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { deliveryId } from '../../storage/ids.js';
import { recipientsOf } from '../../users/recipients.js';
import type { ResolvedUser } from '../../users/user.service.js';
import { profileSourceOf, UNRESOLVED } from '../rules/address-rules.js';
import { SandboxGuard } from '../sandbox-guard.js';
import type { PickedStrategy } from './strategy-picker.js';
import type { Submission } from './submission.js';

const MAX_REASON_LENGTH = 500;

export interface PlannedTargets {
  /** The methods that were asked for, and then each fallback. */
  steps: Target[][];
  recipients: Content['recipients'];
  /** The error of each unreachable target. */
  errors: InvalidInputError[];
}

/** Finds where each method of a request reaches the user, and which methods to skip. */
@Injectable()
export class TargetPlanner {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly sandbox: SandboxGuard,
  ) {}

  async resolve(id: string, submission: Submission, known: ResolvedUser): Promise<PlannedTargets> {
    const { request, strategies, acceptedEarlier } = submission;
    const { user, profileId } = known;
    // In a plain object, each new id would make V8 build a new hidden class.
    const recipients: Content['recipients'] = Object.create(null);
    const errors: InvalidInputError[] = [];
    let position = 0;
    const nextId = () => deliveryId(id, ++position);

    const targetsOf = async (
      { method, strategy }: PickedStrategy,
      step: number,
    ): Promise<Target[]> => {
      try {
        const passive = strategy.passive === true || undefined;
        const found = await recipientsOf(strategy, method, user);
        const fromProfile = profileId ? profileSourceOf(found, request.user, user) : undefined;
        return found.map(({ user: recipient, to, route }) => {
          const live = this.sandbox.isLive({ method, route }, acceptedEarlier?.channels);
          const target = { id: nextId(), method, route, to, step, passive, live, fromProfile };
          recipients[target.id] = recipient;
          return target;
        });
      } catch (error) {
        if (!(error instanceof InvalidInputError)) throw error;
        const target = { id: nextId(), method, to: null, step };
        if (this.mustWait(error, target, submission)) {
          recipients[target.id] = user;
          return [{ ...target, live: true, fromProfile: UNRESOLVED }];
        }
        if (!maySkip(error, target, submission)) throw error;
        errors.push(error);
        const unreachable = reasonOf(error);
        if (step === 0 || !profileId || error.code !== NO_ADDRESS)
          return [{ ...target, unreachable }];
        // The profile may have an address by the time this fallback starts.
        const live = this.sandbox.isLive({ method }, acceptedEarlier?.channels);
        return [{ ...target, unreachable, live, fromProfile: UNRESOLVED }];
      }
    };

    const asked: Target[] = [];
    for (const picked of strategies.first) asked.push(...(await targetsOf(picked, 0)));
    const steps = [asked];
    for (const picked of strategies.fallbacks) steps.push(await targetsOf(picked, steps.length));
    return requireReachable({ steps, recipients, errors });
  }

  /** Skips the targets that cannot take the message, or throws if the request must be refused. */
  async check(planned: PlannedTargets, content: Content, submission: Submission): Promise<void> {
    for (const [target, error] of await this.refusals(planned.steps.flat(), content)) {
      if (this.mustWait(error, target, submission)) continue;
      if (!maySkip(error, target, submission)) throw error;
      planned.errors.push(error);
      target.unreachable = reasonOf(error);
    }
    requireReachable(planned);
  }

  /** Asks each strategy, once for each of its routes, whether it can take the message. */
  async refusals(targets: Target[], { message, recipients }: Content) {
    const byChannel = new Map<string, InvalidInputError | undefined>();
    const refusals = new Map<Target, InvalidInputError>();
    for (const target of targets) {
      const recipient = recipients[target.id];
      if (!recipient || target.unreachable) continue;
      const channel = `${target.method}/${target.route}`;
      if (!byChannel.has(channel)) {
        try {
          await this.strategies.named(target.method).check?.(recipient, message);
          byChannel.set(channel, undefined);
        } catch (error) {
          if (!(error instanceof InvalidInputError)) throw error;
          byChannel.set(channel, error);
        }
      }
      const error = byChannel.get(channel);
      if (error) refusals.set(target, error);
    }
    return refusals;
  }

  /** True if the provider lost its settings after the request was accepted. The delivery then waits. */
  private mustWait(error: InvalidInputError, { method }: Target, submission: Submission): boolean {
    const { acceptedEarlier } = submission;
    if (!acceptedEarlier || !isSetupError(error)) return false;
    // A device whose push service was never configured is skipped, since no setting was lost.
    return !isAboutTheUser(error) || this.sandbox.hasLost(method, acceptedEarlier.channels);
  }
}

/** Whether the other methods go ahead without this one, in place of refusing the request. */
function maySkip(error: InvalidInputError, { step }: Target, submission: Submission): boolean {
  const { request, broadcastId, acceptedEarlier } = submission;
  if (acceptedEarlier || error.code === NOTHING_TO_SHOW) return true;
  // A fallback that is unknown or not configured can serve nobody, so the request is refused.
  if (step > 0) return !isSetupError(error) || isAboutTheUser(error);
  // The caller of a broadcast cannot know who has which address, so each gets what they can.
  return error.code === NO_ADDRESS && Boolean(request.fallback?.length || broadcastId);
}

function requireReachable(planned: PlannedTargets): PlannedTargets {
  const { steps, errors } = planned;
  if (steps.some((step) => step.some(({ unreachable }) => !unreachable))) return planned;
  throw errors.find(({ code }) => code !== NO_ADDRESS) ?? errors[0];
}

export function isAboutTheUser({ issues }: InvalidInputError): boolean {
  return issues.some(({ path }) => path === 'user' || path.startsWith('user.'));
}

export function reasonOf(error: Error): Reason {
  const code = error instanceof InvalidInputError ? error.code : 'strategy_error';
  return { code, message: error.message.slice(0, MAX_REASON_LENGTH) };
}
