import { unescape } from 'node:querystring';
import { setTimeout } from 'node:timers/promises';
import type { Msg, NatsConnection, Subscription } from '@nats-io/transport-node';
import { Logger } from '@nestjs/common';
import { ServerNats, type NatsContext } from '@nestjs/microservices';
import { BROKER, type Intake } from './intake.js';
import { PATTERN, readPacket, type Packet } from './packet.js';

/** Replicas in one group share the messages, where each would otherwise send them all. */
const QUEUE_GROUP = 'nest-notify';
const RECONNECT_MS = 2000;
const DRAIN_MS = 5000;

/** Nest's NATS transport, which keeps trying to connect and answers what it has taken. */
export class NatsServer extends ServerNats {
  protected override readonly logger = new Logger('Transport');
  private readonly subject: string;
  private readonly stopping = new AbortController();
  private subscribed?: { connection: NatsConnection; subscription: Subscription };

  constructor(url: URL, intake: Intake) {
    const subject = url.searchParams.get('subject') || PATTERN;
    super({
      servers: url.host,
      ...loginOf(url),
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      ignoreAuthErrorAbort: true,
      pingInterval: 10_000,
      deserializer: {
        deserialize({ data, reply }: Msg) {
          const packet = readPacket(Buffer.from(data), subject);
          // Nest answers only a packet with an id, which other NATS clients do not send.
          return { id: packet.id ?? (reply ? '' : undefined), pattern: subject, data: packet };
        },
      },
    });
    this.subject = subject;
    this.addHandler(subject, (packet: Packet, context?: NatsContext) =>
      intake.answer({ ...packet, metadata: context?.getMetadata() }, { guest: BROKER }),
    );
  }

  override async createNatsClient(): Promise<unknown> {
    for (;;) {
      try {
        return await super.createNatsClient();
      } catch (error) {
        this.logger.error(`Cannot connect to NATS, trying again: ${(error as Error).message}`);
        await setTimeout(RECONNECT_MS, undefined, { signal: this.stopping.signal });
      }
    }
  }

  /** Reports once the server knows of the subscription, since it drops what comes before that. */
  override start(callback: (error?: unknown) => void): void {
    const connection = this.unwrap<NatsConnection>();
    const subscription = connection.subscribe(this.subject, {
      queue: QUEUE_GROUP,
      callback: this.getMessageHandler(this.subject) as (error: unknown, message: Msg) => void,
    });
    this.subscribed = { connection, subscription };
    connection.flush().then(() => callback(), callback);
  }

  override async close(): Promise<void> {
    this.stopping.abort();
    // Draining needs the server, which may be away.
    const patience = setTimeout(DRAIN_MS, undefined, { ref: false });
    await Promise.race([this.drain(), patience]).finally(() => super.close());
  }

  private async drain(): Promise<void> {
    await this.subscribed?.subscription.drain();
    await this.waitForHandlersInFlight(DRAIN_MS);
    await this.subscribed?.connection.flush();
  }
}

/** The driver ignores a login in the URL. A name with no password is a token, as NATS's tools have it. */
function loginOf({ username, password }: URL) {
  const [user, pass] = [unescape(username), unescape(password)];
  if (pass) return { user, pass };
  return user ? { token: user } : {};
}
