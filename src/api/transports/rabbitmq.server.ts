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
      noAssert: true,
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
    for (const queue of [this.deadQueue, this.queue]) await this.declareIfAbsent(queue, channel);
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

    let result = await this.intake.accept(packet, arrival);
    while (isPassing(result)) {
      if (!(await this.hold(message, channel))) return;
      result = await this.intake.accept(packet, arrival);
    }

    while (result instanceof Problem && !(await this.deadLetter(message, result, channel))) {
      this.logger.error(`RabbitMQ did not take a message for ${this.deadQueue}, so it is held`);
      if (!(await this.hold(message, channel))) return;
    }
    reply(message, packet, result, channel);
    channel.ack(message);
  }

  /**
   * Pauses, and says whether the message is still ours to try again. A requeue would count towards a
   * quorum queue's delivery limit, and make a message with no id look like its earlier twin.
   */
  private async hold(message: ConsumeMessage, channel: ConfirmChannel): Promise<boolean> {
    await setTimeout(PAUSE_MS);
    if (this.closedChannels.has(channel)) return false;
    if (this.isClosing) channel.nack(message, false, true);
    return !this.isClosing;
  }

  /** A queue that exists is used as it is: declaring it again would need its very arguments. */
  private async declareIfAbsent(queue: string, channel: ConfirmChannel): Promise<void> {
    // The broker closes a channel that asks about an unknown queue.
    const probe = await this.unwrap<AmqpConnectionManager>().connection?.createChannel();
    try {
      await probe?.on('error', () => {}).checkQueue(queue);
      await probe?.close();
    } catch {
      // With a dead-letter argument here, every client would have to declare the very same one.
      await channel.assertQueue(queue, { durable: true });
    }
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

  /** Resolves with whether the broker took the copy. */
  private async deadLetter(message: ConsumeMessage, problem: Problem, channel: ConfirmChannel) {
    const { contentType, messageId, correlationId, timestamp } = message.properties;
    const { code, detail } = problem.toJSON();
    const headers = { 'x-problem-code': code, 'x-problem-detail': detail };
    const options = { contentType, messageId, correlationId, timestamp, headers, persistent: true };
    // The broker would confirm, and drop, a message for a queue that someone has deleted.
    await this.declareIfAbsent(this.deadQueue, channel);
    const refusal = await new Promise((resolve) => {
      channel.sendToQueue(this.deadQueue, message.content, options, resolve);
    });
    return !refusal;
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
