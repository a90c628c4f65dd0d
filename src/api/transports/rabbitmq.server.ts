import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { RmqContext, ServerRMQ } from '@nestjs/microservices';
import type { AmqpConnectionManager } from 'amqp-connection-manager';
import type { ConfirmChannel, ConsumeMessage } from 'amqplib';
import type { NotificationView } from '../../outbox/views.schema.js';
import { Problem } from '../problem.js';
import { BROKER, type Arrival, type Intake } from './intake.js';
import { PATTERN, readPacket, type Packet } from './packet.js';
import { storeOnce, type BrokerDelivery } from './redelivery.js';

const DEFAULT_QUEUE = 'notify';
/** Enough to share a commit. */
const PREFETCH = 32;
const PAUSE_MS = 1000;

/** Nest logs the driver's `{ err, url }` events whole, and the URL holds the password. */
class DriverLogger extends Logger {
  override error(event: unknown): void {
    const { err = event } = Object(event) as { err?: unknown };
    super.error(typeof err === 'string' ? err : String((Object(err) as Error).message));
  }
}

/** Nest's RabbitMQ transport, which lets go of a message only once it is safe somewhere else. */
export class RabbitMqServer extends ServerRMQ {
  protected override readonly logger = new DriverLogger('Transport');
  private readonly deadQueue = `${this.queue}.dead`;
  private readonly closedChannels = new WeakSet<ConfirmChannel>();
  private readonly roundTrips = new WeakMap<ConfirmChannel, Promise<unknown>>();

  constructor(
    url: URL,
    private readonly intake: Intake,
  ) {
    super({
      urls: [url.href],
      queue: url.searchParams.get('queue') || DEFAULT_QUEUE,
      // With a dead-letter argument here, every client would have to declare the very same one.
      queueOptions: { durable: true },
      noAck: false,
      prefetchCount: PREFETCH,
      gracefulShutdown: true,
    });
  }

  override async setupChannel(channel: ConfirmChannel, ready: () => void): Promise<void> {
    channel.once('close', () => {
      this.closedChannels.add(channel);
      // The driver reopens a connection, but not a channel that the broker closed by itself.
      setImmediate(() => {
        const connection = this.unwrap<AmqpConnectionManager>();
        if (!this.isClosing && connection.isConnected()) connection.reconnect();
      });
    });
    await channel.assertQueue(this.deadQueue, { durable: true });
    await super.setupChannel(channel, ready);
  }

  override async handleMessage(received: object, channel: ConfirmChannel): Promise<void> {
    // Nothing arrives when the queue was deleted, and Nest declares it again.
    if (!received) return super.handleMessage(received, channel);
    // These hooks count the messages that a shutdown waits for.
    this.runWithProcessingHooks(new RmqContext([received, channel, PATTERN]), (done) =>
      this.settle(received as ConsumeMessage, channel)
        .catch((error: unknown) => this.logger.error(error))
        .then(done),
    );
  }

  private async settle(message: ConsumeMessage, channel: ConfirmChannel): Promise<void> {
    const packet = { ...readPacket(message.content), metadata: message.properties.headers };
    const delivery = this.deliveryOf(message, packet, channel);
    const arrival: Arrival = {
      guest: BROKER,
      requestId: randomUUID(),
      store: (submission, outbox) => storeOnce(submission, outbox, delivery),
    };

    const { idempotencyKey } = Object(packet.data) as { idempotencyKey?: unknown };
    const hasId = delivery.id !== undefined || Boolean(idempotencyKey);

    let result = await this.intake.accept(packet, arrival);
    while (isPassing(result)) {
      await setTimeout(PAUSE_MS);
      if (this.closedChannels.has(channel)) return;
      // One with no id waits here: back in the queue, it could be taken for an earlier twin.
      if (hasId || this.isClosing) return channel.nack(message, false, true);
      result = await this.intake.accept(packet, arrival);
    }

    if (result instanceof Problem) await this.deadLetter(message, result, channel);
    reply(message, packet, result, channel);
    channel.ack(message);
  }

  private deliveryOf(message: ConsumeMessage, packet: Packet, channel: ConfirmChannel) {
    const { messageId, correlationId, timestamp, headers } = message.properties;
    return {
      id: (messageId as string | undefined) || packet.id,
      marks: [correlationId, timestamp, headers?.traceparent],
      redelivered: message.fields.redelivered,
      confirmHeld: () => this.roundTrip(channel),
    } satisfies BrokerDelivery;
  }

  /** Shows that the channel was open after this call. Those who ask together share one. */
  private roundTrip(channel: ConfirmChannel): Promise<unknown> {
    const trip =
      this.roundTrips.get(channel) ??
      nextTurn().then(() => {
        this.roundTrips.delete(channel);
        return channel.checkQueue(this.queue);
      });
    this.roundTrips.set(channel, trip);
    return trip;
  }

  private async deadLetter(message: ConsumeMessage, problem: Problem, channel: ConfirmChannel) {
    const { contentType, messageId, correlationId, timestamp } = message.properties;
    const { code, detail } = problem.toJSON();
    const headers = { 'x-problem-code': code, 'x-problem-detail': detail };
    const options = { contentType, messageId, correlationId, timestamp, headers, persistent: true };
    // The broker would confirm, and drop, a message for a queue that someone has deleted.
    await channel.assertQueue(this.deadQueue, { durable: true });
    const refusal = await new Promise((resolve) => {
      channel.sendToQueue(this.deadQueue, message.content, options, resolve);
    });
    if (!refusal) return;
    await setTimeout(PAUSE_MS);
    channel.nack(message, false, true);
    throw new Error(`RabbitMQ did not take a message for ${this.deadQueue}, so it is requeued`);
  }
}

function isPassing(result: NotificationView | Problem): boolean {
  return result instanceof Problem && (result.status === 429 || result.status === 503);
}

function reply(
  { properties: { replyTo, correlationId } }: ConsumeMessage,
  { id }: Packet,
  result: NotificationView | Problem,
  channel: ConfirmChannel,
): void {
  if (!replyTo) return;
  const outcome = result instanceof Problem ? { err: result } : { response: result };
  const content = Buffer.from(JSON.stringify({ id, ...outcome, isDisposed: true }));
  channel.sendToQueue(replyTo, content, { correlationId });
}
