import type {
  CapableStrategy,
  Preview,
  ProviderCheck,
  ProviderHealth,
  Recipient,
} from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { NotAttemptedError, SendError } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type { SendOptions, SendResult } from '../../notification/notification.strategy.js';
import type { User } from '../../notification/user.js';
import { withWarning } from '../../notification/warning.js';
import type { StrategyContext } from '../channel.js';
import type { FailoverProvider } from '../failover.provider.js';
import type { ChannelOptions } from '../options.js';
import { chatContent, RATE_LIMITED, WEBHOOK_GONE, type AnyChatVendor, type Chat } from './chat.js';
import { DestinationRateLimiter } from './destination-rate-limiter.js';
import { Destinations, type Destination } from './destinations.js';
import { routesOf } from './routes.js';

/**
 * How long to stop calling a dead webhook. Discord bans senders that keep calling a deleted one,
 * but an archived channel may come back.
 */
const DEAD_WEBHOOK_PAUSE_MS = 3_600_000;

/** The strategy for one chat service. Each webhook has its own queue and circuit breaker. */
export class ChatStrategy implements CapableStrategy {
  readonly exampleAddress?: string;
  /** The failover chain of each webhook by its name, and of the bot under `undefined`. */
  private readonly routes: Map<string | undefined, FailoverProvider<Chat>>;
  private readonly destinations: Destinations;
  private readonly limiter: DestinationRateLimiter;
  private readonly deadWebhooks = new Map<string | undefined, { error: SendError; at: number }>();
  private readonly clock: Clock;

  constructor(
    private readonly vendor: AnyChatVendor,
    options: ChannelOptions,
    private readonly readMessage: StrategyContext['readMessage'],
  ) {
    const { botAddress, intervalMs } = vendor.platform;
    this.clock = options.clock ?? new Clock();
    this.routes = routesOf(vendor, options);
    const webhooks = [...this.routes.keys()].filter((route) => route !== undefined);
    const bot = this.routes.has(undefined) ? botAddress : undefined;
    this.destinations = new Destinations(vendor.name, webhooks, bot);
    this.exampleAddress = this.destinations.example;
    this.limiter = new DestinationRateLimiter(intervalMs, this.clock);
  }

  async send(user: User, message: Message, options: SendOptions = {}): Promise<SendResult> {
    const { to, route, text, paragraphs, warning } = this.draft(user, message);
    const dead = this.deadWebhooks.get(route);
    if (dead && Math.abs(this.clock.now() - dead.at) < DEAD_WEBHOOK_PAUSE_MS) throw dead.error;
    this.deadWebhooks.delete(route);

    const urgent = options.priority === 'high';
    const waitMs = this.limiter.take(to, urgent);
    if (waitMs > 0) throw new NotAttemptedError(waitMs);
    try {
      const provider = this.routes.get(route) as FailoverProvider<Chat>;
      return withWarning(await provider.send({ to, text, paragraphs }, options), warning);
    } catch (error) {
      if (!(error instanceof SendError)) throw error;
      const { code, details } = error;
      if (code === WEBHOOK_GONE) this.deadWebhooks.set(route, { error, at: this.clock.now() });
      if (code === RATE_LIMITED) {
        details.retryAfterMs = this.limiter.pause(to, details.retryAfterMs, urgent);
      }
      throw error;
    }
  }

  recipients(user: User): Recipient[] {
    const { to, route } = this.destinationOf(user);
    return [{ to, route, user: { addresses: { [this.vendor.name]: to } } }];
  }

  normalizeAddress(address: string): string {
    return this.destinations.find(address, 'address').to;
  }

  check(user: User, message: Message): void {
    this.draft(user, message);
  }

  preview(user: User, message: Message): Preview {
    const { text, paragraphs } = this.draft(user, message);
    return { content: { text, ...(paragraphs && { paragraphs }) } };
  }

  providers(): ProviderHealth[] {
    return [...this.routes].flatMap(([route, chain]) =>
      chain.health().map((health) => {
        const lastError = this.deadWebhooks.get(route)?.error.reason ?? health.lastError;
        return { ...health, route, lastError };
      }),
    );
  }

  async verify(): Promise<ProviderCheck[]> {
    const checks = [...this.routes].map(async ([route = 'bot', chain]) =>
      (await chain.checkEach()).map((check) => ({ ...check, detail: `${route}: ${check.detail}` })),
    );
    return (await Promise.all(checks)).flat();
  }

  async close(): Promise<void> {
    await Promise.all([...this.routes.values()].map((chain) => chain.close()));
  }

  private draft(user: User, message: Message) {
    const { name, platform } = this.vendor;
    return {
      ...this.destinationOf(user),
      ...chatContent(this.readMessage(message), name, platform),
    };
  }

  private destinationOf({ addresses }: User): Destination {
    const { name } = this.vendor;
    return this.destinations.find(addresses?.[name], `user.addresses.${name}`);
  }
}
