import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { Logger } from '@nestjs/common';
import type { ChannelModel, ConsumeMessage } from 'amqplib';
import { Problem } from '../http/problem.js';
import type { NotificationView } from '../outbox/views.schema.js';
import { BROKER, type IncomingMessage, type MessageHandler } from './message-handler.js';
import { readPacket, type Packet } from './packet.js';
import { closeConnection, declareIfAbsent, openConnection } from './rabbitmq-connection.js';
import { RabbitMqConsumer } from './rabbitmq-consumer.js';
import { RabbitMqPublisher } from './rabbitmq-publisher.js';
import { storeOnce, type BrokerDelivery } from './redelivery.js';
import {
  DRAIN_MS,
  realTime,
  RECONNECT_MS,
  replyTo,
  waitAtMost,
  type Transport,
} from './transport.js';

const DEFAULT_QUEUE = 'notify';
const PAUSE_MS = 1000;
const MAX_PAUSE_MS = 30_000;

/**
 * Consumes requests from a RabbitMQ queue, and acknowledges one only once it is stored or
 * dead-lettered.
 */
export class RabbitMqServer implements Transport {
  private readonly logger = new Logger('Transport');
  private readonly queue: string;
  private readonly deadQueue: string;
  private readonly publisher: RabbitMqPublisher;
  private readonly stopping = new AbortController();
  private readonly inFlight = new Set<Promise<void>>();
  private connection?: ChannelModel;
  private consumer?: RabbitMqConsumer;

  constructor(
    private readonly url: URL,
    private readonly handler: MessageHandler,
  ) {
    this.queue = url.searchParams.get('queue') || DEFAULT_QUEUE;
    this.deadQueue = `${this.queue}.dead`;
    this.publisher = new RabbitMqPublisher(url);
    // Every unacknowledged message listens to this signal.
    setMaxListeners(0, this.stopping.signal);
  }

  listen(): Promise<void> {
    return new Promise((resolve) => void this.run(resolve));
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await waitAtMost(DRAIN_MS, this.drain());
    await Promise.all([this.publisher.close(), closeConnection(this.connection)]);
  }

  private async drain(): Promise<void> {
    await this.consumer?.cancel().catch(() => {});
    await Promise.all(this.inFlight);
    // Closing only the connection could overtake the last acknowledgements.
    await this.consumer?.channel.close();
  }

  private async run(onListening: () => void): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      const reason = await this.consumeUntilEnded(onListening).catch(
        ({ message }: Error) => message,
      );
      if (!signal.aborted) {
        this.logger.error(`RabbitMQ cannot be used (${reason}). Trying to reconnect`);
        await waitAtMost(PAUSE_MS, Promise.all(this.inFlight));
      }
      await closeConnection(this.connection);
      await realTime.sleep(RECONNECT_MS, signal);
    }
  }

  private async consumeUntilEnded(onListening: () => void): Promise<string> {
    const connection = (this.connection = await openConnection(this.url));
    await declareIfAbsent(connection, this.deadQueue).catch(({ message }: Error) =>
      this.logger.warn(
        `${this.deadQueue} is missing, so invalid messages will be held: ${message}`,
      ),
    );
    await declareIfAbsent(connection, this.queue);
    const channel = await connection.createChannel();
    if (this.stopping.signal.aborted) return 'stopping';
    const consumer = new RabbitMqConsumer(connection, channel, this.queue, (message, from) =>
      this.take(message, from),
    );
    if (this.consumer) this.logger.log('RabbitMQ reconnected');
    this.consumer = consumer;
    await consumer.start();
    onListening();
    return consumer.ended;
  }

  private take(message: ConsumeMessage, consumer: RabbitMqConsumer): void {
    const settling = this.settle(message, consumer)
      .catch((error: Error) => this.logger.error(error.message))
      .finally(() => this.inFlight.delete(settling));
    this.inFlight.add(settling);
  }

  private async settle(message: ConsumeMessage, consumer: RabbitMqConsumer): Promise<void> {
    const packet = { ...readPacket(message.content), metadata: message.properties.headers };
    const delivery = deliveryOf(message, packet, consumer);
    const incoming: IncomingMessage = {
      guest: BROKER,
      requestId: randomUUID(),
      store: (submission, outbox) => storeOnce(submission, outbox, delivery),
    };

    let result = await this.handler.accept(packet, incoming);
    while (isTemporary(result)) {
      if (!(await this.hold(PAUSE_MS, consumer))) return;
      result = await this.handler.accept(packet, incoming);
    }
    if (result instanceof Problem && !(await this.deadLetter(message, result, consumer))) return;
    await this.reply(message, replyTo(packet.id, result));
    consumer.channel.ack(message);
  }

  /**
   * Pauses, and says whether the message is still ours to try again. A requeue would count towards a
   * quorum queue's delivery limit, and make a message with no id look like its earlier twin.
   */
  private async hold(ms: number, consumer: RabbitMqConsumer): Promise<boolean> {
    await realTime.sleep(ms, this.stopping.signal);
    return consumer.isOpen && !this.stopping.signal.aborted;
  }

  /** Tries until the broker has the copy. Resolves with `false` if the message is no longer ours. */
  private async deadLetter(message: ConsumeMessage, problem: Problem, consumer: RabbitMqConsumer) {
    const { contentType, messageId, correlationId, timestamp } = message.properties;
    const { code, detail } = problem.toJSON();
    const headers = { 'x-problem-code': code, 'x-problem-detail': detail };
    const options = { contentType, messageId, correlationId, timestamp, headers, persistent: true };
    const release = consumer.setAside(message);
    try {
      for (let pauseMs = PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
        try {
          // Copies that were written during an alarm would pile up with each redelivery.
          if (this.publisher.blocked) throw new Error('it blocks publishing');
          // The broker would confirm, and drop, a message for a queue that someone has deleted.
          await declareIfAbsent(consumer.connection, this.deadQueue);
          await this.publisher.publish(this.deadQueue, message.content, options);
          return true;
        } catch (error) {
          const reason = (error as Error).message;
          this.logger.error(
            `RabbitMQ did not take a message for ${this.deadQueue}, so it is held: ${reason}`,
          );
        }
        if (!(await this.hold(pauseMs, consumer))) return false;
      }
    } finally {
      release();
    }
  }

  /** The reply goes before the acknowledgement if it can, so that a crash between them loses none. */
  private async reply({ properties }: ConsumeMessage, content: Buffer): Promise<void> {
    const { replyTo: queue, correlationId } = properties;
    if (!queue) return;
    const sending = this.publisher
      .publish(queue, content, { correlationId })
      .catch(({ message }: Error) => this.logger.warn(`A reply was not sent: ${message}`));
    if (!this.publisher.blocked) await waitAtMost(PAUSE_MS, sending);
  }
}

function isTemporary(result: NotificationView | Problem): boolean {
  return result instanceof Problem && (result.status === 429 || result.status === 503);
}

function deliveryOf(message: ConsumeMessage, packet: Packet, consumer: RabbitMqConsumer) {
  const { messageId, correlationId, timestamp, headers } = message.properties;
  return {
    id: (messageId as string | undefined) || packet.id,
    marks: [correlationId, timestamp, headers?.traceparent],
    redelivered: message.fields.redelivered,
    confirmHeld: () => consumer.confirmOpen(),
  } satisfies BrokerDelivery;
}
