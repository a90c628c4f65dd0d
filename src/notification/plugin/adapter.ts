import { Logger } from '@nestjs/common';
import type { Callback, CapableStrategy, ProviderHealth } from '../capabilities.js';
import type { Clock } from '../clock.js';
import { SendError } from '../errors.js';
import type { Message } from '../message.js';
import type { Attempt, SendOptions } from '../notification.strategy.js';
import type { User } from '../user.js';
import * as answers from './answers.js';
import { asReceipts } from './receipts.js';
import { asAttempt, asSendError, asSendResult } from './send-outcome.js';
import { membersOf, reason } from './values.js';

const METHODS = [
  'send',
  'recipients',
  'normalizeAddress',
  'check',
  'preview',
  'providers',
  'verify',
  'readReceipts',
] as const;
const MAX_ATTEMPTS_IN_A_SEND = 20;

type Method = (typeof METHODS)[number];

/**
 * Wraps a user's strategy so that all it returns or throws is awaited and validated. It is a Proxy
 * because programs also reach the plugin's other members through the context.
 */
export function adapt(
  name: string,
  plugin: CapableStrategy,
  clock: Clock,
  timeoutMs: number,
  prepare: (message: Message) => Message = (message) => message,
): CapableStrategy {
  const adapter = new PluginAdapter(name, plugin, clock, timeoutMs, prepare);
  // The target is not the plugin itself, since a Proxy cannot override a frozen object's methods.
  return new Proxy(Object.create(plugin) as CapableStrategy, {
    set: (_target, key, value) => Reflect.set(plugin, key, value),
    get(_target, key): unknown {
      const member: unknown = Reflect.get(plugin, key);
      const method = METHODS.find((known) => known === key);
      if (typeof member !== 'function') return method ? undefined : member;
      return method ? adapter[method].bind(adapter) : member.bind(plugin);
    },
  });
}

class PluginAdapter implements Required<Pick<CapableStrategy, Method>> {
  private readonly logger = new Logger('Plugin');
  private health: ProviderHealth[] = [];

  constructor(
    private readonly name: string,
    private readonly plugin: CapableStrategy,
    private readonly clock: Clock,
    private readonly timeoutMs: number,
    /** Converts a message to the form that the plugin is given. */
    private readonly prepare: (message: Message) => Message,
  ) {}

  /** A plugin's own error is rethrown unchanged, so a program can catch it by its class. */
  async send(user: User, message: Message, options?: SendOptions) {
    try {
      return asSendResult(
        await this.plugin.send(user, this.prepare(message), this.checkingAttempts(options)),
      );
    } catch (error) {
      throw error instanceof SendError ? asSendError(error, 'retryable', this.clock.now()) : error;
    }
  }

  recipients(user: User) {
    return this.ask(
      () => this.plugin.recipients?.(user),
      (given) => answers.asRecipients(given, user),
      (error) => {
        // The plugin read an address that this user does not have.
        if (membersOf(error).name === 'TypeError' && !user.addresses?.[this.name]) return [];
        return this.refuse('recipients', `user.addresses.${this.name}`, error);
      },
    );
  }

  normalizeAddress(address: string) {
    return this.ask(
      () => this.plugin.normalizeAddress?.(address),
      (given) => answers.asAddress(given) ?? address,
      (error) => this.refuse('normalizeAddress', 'address', error),
    );
  }

  check(user: User, message: Message) {
    return this.ask(
      () => this.plugin.check?.(user, this.prepare(message)),
      () => {},
      (error) => this.refuse('check', 'message', error),
    );
  }

  preview(user: User, message: Message) {
    return this.ask(
      () => this.plugin.preview?.(user, this.prepare(message)),
      answers.asPreview,
      (error) => this.refuse('preview', 'message', error),
    );
  }

  /**
   * Callers need this at once, so an async answer serves the next call. An invalid one is ignored.
   */
  providers(): ProviderHealth[] {
    void this.ask(
      () => this.plugin.providers?.(),
      (given) => (this.health = answers.asHealth(given, this.clock.now())),
      () => this.health,
    );
    return this.health;
  }

  async verify() {
    return this.ask(
      () => this.plugin.verify?.(),
      answers.asChecks,
      (error) => [{ provider: this.name, ok: false, detail: this.describe('verify', error) }],
    );
  }

  /** Never throws, since the callback may be for another strategy, which must still be asked. */
  async readReceipts(callback: Callback) {
    return this.ask(
      () => this.plugin.readReceipts?.(callback),
      (given) => asReceipts(given, this.name),
      (error) => {
        this.logger.warn(this.describe('readReceipts', error));
        return undefined;
      },
    );
  }

  private checkingAttempts(options?: SendOptions): SendOptions | undefined {
    const report = options?.onAttempt;
    if (!report) return options;
    let count = 0;
    const onAttempt = (attempt: Attempt) => {
      if (++count <= MAX_ATTEMPTS_IN_A_SEND) report(asAttempt(attempt, this.clock.now()));
    };
    return { ...options, onAttempt };
  }

  /** Calls the plugin, and returns a promise only if the plugin does. */
  private ask<Answer>(
    call: () => unknown,
    read: (given: unknown) => Answer,
    onError: (error: unknown) => Answer,
  ): Answer | Promise<Answer> {
    try {
      const given = call();
      if (typeof membersOf(given).then !== 'function') return read(given);
      return this.inTime(given).then(read).catch(onError);
    } catch (error) {
      return onError(error);
    }
  }

  private inTime(answer: unknown): Promise<unknown> {
    const timedOut = () =>
      new SendError('retryable', 'timeout', `No answer within ${this.timeoutMs} ms`);
    return this.clock.withDeadline(Promise.resolve(answer), this.timeoutMs, timedOut);
  }

  private refuse(method: Method, path: string, error: unknown): never {
    throw answers.asRefusal(error, path) ?? new Error(this.describe(method, error));
  }

  private describe(method: Method, error: unknown): string {
    return `Strategy "${this.name}" failed in ${method}(): ${reason(error)?.message}`;
  }
}
