import { unescape } from 'node:querystring';
import {
  connect,
  PermissionViolationError,
  type Msg,
  type NatsConnection,
  type Subscription,
} from '@nats-io/transport-node';
import { Logger } from '@nestjs/common';
import { BROKER, type MessageHandler } from './message-handler.js';
import { PATTERN, readPacket } from './packet.js';
import {
  DRAIN_MS,
  realTime,
  RECONNECT_MS,
  replyTo,
  waitAtMost,
  type Transport,
} from './transport.js';

/** Replicas in one group share the messages, where each would otherwise send them all. */
const QUEUE_GROUP = 'nest-notify';

/** Takes requests from a NATS subject, and keeps trying to connect and to subscribe. */
export class NatsServer implements Transport {
  private readonly logger = new Logger('Transport');
  private readonly subject: string;
  private readonly stopping = new AbortController();
  private readonly inFlight = new Set<Promise<void>>();
  private connection?: NatsConnection;
  private subscription?: Subscription;
  /** The server has refused the subscription, and has not yet allowed it again. */
  private denied = false;

  constructor(
    private readonly url: URL,
    private readonly handler: MessageHandler,
  ) {
    this.subject = url.searchParams.get('subject') || PATTERN;
  }

  listen(): Promise<void> {
    return new Promise((resolve) => void this.run(resolve));
  }

  async close(): Promise<void> {
    this.stopping.abort();
    // Draining needs the server, which may be away.
    await waitAtMost(DRAIN_MS / 2, this.subscription?.drain());
    await waitAtMost(DRAIN_MS / 2, this.finishInFlight());
    await this.connection?.close();
  }

  private async run(onListening: () => void): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        if (!this.connection || this.connection.isClosed()) this.connection = await this.connect();
        if (signal.aborted) return await this.connection.close();
        await this.subscribeUntilClosed(this.connection, onListening);
      } catch (error) {
        if (signal.aborted) return;
        this.logger.error(`Cannot connect to NATS, trying again: ${(error as Error).message}`);
      }
      await realTime.sleep(RECONNECT_MS, signal);
    }
  }

  private async connect(): Promise<NatsConnection> {
    const connection = await connect({
      servers: this.url.host,
      ...loginOf(this.url),
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      ignoreAuthErrorAbort: true,
      pingInterval: 10_000,
    });
    void this.watch(connection);
    return connection;
  }

  private async subscribeUntilClosed(connection: NatsConnection, onListening: () => void) {
    // After a failed flush the earlier one is still there.
    this.subscription?.unsubscribe();
    const subscription = (this.subscription = connection.subscribe(this.subject, {
      queue: QUEUE_GROUP,
      callback: (error, message) => (error ? this.onError(error) : this.take(message)),
    }));
    // The server answers in order, so a refusal arrives before the flush ends.
    await connection.flush();
    if (subscription.isClosed()) return;
    if (this.denied) this.logger.log(`NATS now allows the subscription to ${this.subject}`);
    this.denied = false;
    onListening();
    await subscription.closed;
  }

  private async watch(connection: NatsConnection): Promise<void> {
    for await (const status of connection.status()) {
      if (status.type === 'disconnect') this.logger.error('NATS disconnected. Trying to reconnect');
      if (status.type === 'reconnect') this.logger.log('NATS reconnected');
      if (status.type === 'error') this.onError(status.error);
    }
  }

  private onError(error: Error): void {
    if (!(error instanceof PermissionViolationError) || error.operation !== 'subscription') {
      return this.logger.error(`NATS reports: ${error.message}`);
    }
    // When a right is withdrawn, the server drops the subscription and the driver does not notice.
    this.subscription?.unsubscribe();
    if (this.denied) return;
    this.denied = true;
    this.logger.error(
      `The NATS user may not subscribe to ${this.subject} in the queue group ${QUEUE_GROUP}. No messages are taken until it may`,
    );
  }

  private take(message: Msg): void {
    const handling = this.handle(message)
      .catch((error: Error) => this.logger.error(`A reply was not sent: ${error.message}`))
      .finally(() => this.inFlight.delete(handling));
    this.inFlight.add(handling);
  }

  private async handle(message: Msg): Promise<void> {
    const packet = readPacket(Buffer.from(message.data), this.subject);
    const metadata = { traceparent: message.headers?.get('traceparent') ?? '' };
    const result = await this.handler.accept({ ...packet, metadata }, { guest: BROKER });
    if (message.reply) message.respond(replyTo(packet.id ?? '', result));
  }

  private async finishInFlight(): Promise<void> {
    await Promise.all(this.inFlight);
    await this.connection?.flush();
  }
}

/** The driver ignores a login in the URL. A name with no password is a token, as NATS's tools have it. */
function loginOf({ username, password }: URL) {
  const [user, pass] = [unescape(username), unescape(password)];
  if (pass) return { user, pass };
  return user ? { token: user } : {};
}
