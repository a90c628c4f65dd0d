import { Logger } from '@nestjs/common';
import type { ChannelModel, ConfirmChannel, Options } from 'amqplib';
import { closeConnection, openConnection } from './rabbitmq-connection.js';

/** Replies would otherwise fill the memory during a long alarm. */
const MAX_UNCONFIRMED = 2000;

/**
 * Publishes replies and dead letters on a connection of its own. Under a memory or disk alarm the
 * broker stops reading from a connection that publishes, acknowledgements included.
 */
export class RabbitMqPublisher {
  blocked = false;
  private readonly logger = new Logger('Transport');
  private connection?: Promise<ChannelModel>;
  private channel?: Promise<ConfirmChannel>;
  /** Why the broker closed a channel. A pending publish learns only that the channel closed. */
  private readonly closeReasons = new WeakMap<ConfirmChannel, Error>();
  private unconfirmed = 0;
  private closed = false;

  constructor(private readonly url: URL) {}

  /** Resolves once the broker has confirmed the message. */
  async publish(queue: string, content: Buffer, options: Options.Publish): Promise<void> {
    if (this.closed) throw new Error('The service is stopping');
    if (this.unconfirmed >= MAX_UNCONFIRMED) throw new Error('Too many messages await the broker');
    this.unconfirmed++;
    try {
      const channel = await (this.channel ??= this.openChannel());
      const refusal = await new Promise<Error | null>((resolve) => {
        channel.sendToQueue(queue, content, options, resolve);
      });
      if (refusal) throw this.closeReasons.get(channel) ?? refusal;
    } finally {
      this.unconfirmed--;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await closeConnection(this.connection);
  }

  private async openChannel(): Promise<ConfirmChannel> {
    try {
      const channel = await (await (this.connection ??= this.connect())).createConfirmChannel();
      return channel
        .on('error', (error: Error) => this.closeReasons.set(channel, error))
        .on('close', () => (this.channel = undefined));
    } catch (error) {
      this.channel = undefined;
      throw error;
    }
  }

  private async connect(): Promise<ChannelModel> {
    const connection = await openConnection(this.url).catch((error: unknown) => {
      this.connection = undefined;
      throw error;
    });
    return connection
      .on('blocked', (reason: string) => {
        this.blocked = true;
        this.logger.warn(
          `RabbitMQ blocks publishing (${reason}), so replies and dead letters wait`,
        );
      })
      .on('unblocked', () => {
        this.blocked = false;
        this.logger.log('RabbitMQ allows publishing again');
      })
      .on('close', () => {
        this.blocked = false;
        this.connection = undefined;
      });
  }
}
