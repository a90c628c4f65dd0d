import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Channel, ChannelModel, ConsumeMessage } from 'amqplib';
import { LIMITS } from '../notification/limits.js';

/** Enough messages at once to share a commit. */
const PREFETCH = 32;
/** Parked messages stay in memory, so beyond these limits the consumer takes no more. */
const MAX_SET_ASIDE = { count: 1000, bytes: 4 * LIMITS.bodyBytes };

/** The consumer of one queue on one channel. Once that closes, its messages are the broker's again. */
export class RabbitMqConsumer {
  /** Resolves with the reason when the broker sends no more. */
  readonly ended: Promise<string>;
  isOpen = true;
  private end!: (reason: string) => void;
  private tag?: string;
  private canceled = false;
  private renewal = Promise.resolve();
  private roundTrip?: Promise<unknown>;
  private readonly aside = new Set<ConsumeMessage>();
  private asideBytes = 0;

  constructor(
    readonly connection: ChannelModel,
    readonly channel: Channel,
    private readonly queue: string,
    private readonly onMessage: (message: ConsumeMessage, consumer: RabbitMqConsumer) => void,
  ) {
    this.ended = new Promise((resolve) => (this.end = resolve));
    channel.on('error', (error: Error) => this.end(error.message));
    channel.on('close', () => (this.isOpen = false));
    connection.on('close', (error?: Error) => this.end(error?.message ?? 'closed'));
  }

  async start(): Promise<void> {
    await this.channel.prefetch(PREFETCH);
    await this.consume();
  }

  /** Takes no more messages. Those that it has can still be acknowledged. */
  async cancel(): Promise<void> {
    this.canceled = true;
    await this.renewal;
    if (this.tag) await this.channel.cancel(this.tag);
  }

  /** Proves that the channel was open after this call. Concurrent callers share one request. */
  confirmOpen(): Promise<unknown> {
    return (this.roundTrip ??= nextTurn().then(() => {
      this.roundTrip = undefined;
      return this.channel.checkQueue(this.queue);
    }));
  }

  /**
   * Keeps an unacknowledged message from using up the prefetch, until the returned function is
   * called. The broker counts by subscription, so a new subscription starts from none.
   */
  setAside(message: ConsumeMessage): () => void {
    this.aside.add(message);
    this.asideBytes += message.content.length;
    this.renewal = this.renewal
      .then(() => this.renewIfCrowded())
      .catch((error: Error) => this.end(error.message));
    return () => {
      this.aside.delete(message);
      this.asideBytes -= message.content.length;
    };
  }

  private async renewIfCrowded(): Promise<void> {
    const { tag, aside } = this;
    if (!tag || this.canceled) return;
    if (aside.size > MAX_SET_ASIDE.count || this.asideBytes > MAX_SET_ASIDE.bytes) return;
    if ([...aside].filter(({ fields }) => fields.consumerTag === tag).length < PREFETCH / 2) return;
    await this.channel.cancel(tag);
    await this.consume();
  }

  private async consume(): Promise<void> {
    const { consumerTag } = await this.channel.consume(this.queue, (message) =>
      message ? this.onMessage(message, this) : this.end('the broker canceled the consumer'),
    );
    this.tag = consumerTag;
  }
}
