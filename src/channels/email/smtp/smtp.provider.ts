import type { NodemailerError } from 'nodemailer';
import type DKIM from 'nodemailer/lib/dkim';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import type { Provider } from '../../provider.js';
import { nonAsciiAddressIn, type Email } from '../email.js';
import { messageIdOf, streamMime } from '../mime.js';
import type { Relay } from './relay.js';
import { SessionPool, type PoolSlot } from './session-pool.js';
import {
  isTooManyConnections,
  needsUtf8,
  smtpFailure,
  wantsNewConnection,
} from './smtp-failure.js';
import { SmtpLogin } from './smtp-login.js';
import { refusedCopies } from './smtp-rejection.js';
import { SmtpSession } from './smtp-session.js';
import { SmtpTransfer } from './smtp-transfer.js';

/** Sends through one relay, over a pool of connections. */
export class SmtpProvider implements Provider<Email> {
  readonly name: string;
  private readonly pool: SessionPool;
  private readonly login: SmtpLogin;

  constructor(
    private readonly relay: Relay,
    private readonly timeoutMs: number,
    private readonly clock: Clock,
    private readonly dkim?: DKIM,
  ) {
    this.name = relay.name;
    this.pool = new SessionPool(relay.maxConnections);
    this.login = new SmtpLogin(relay, clock);
  }

  async send(email: Email, options: SendOptions): Promise<SendResult> {
    const slot = await this.pool.acquire(options.signal);
    if (!slot) {
      throw new SendError('retryable', 'timeout', 'No connection to the relay came free in time');
    }
    const result = await this.sendFrom(slot, email, options).finally(() => this.pool.release(slot));
    return result ?? this.send(email, options);
  }

  async verify(): Promise<string> {
    const { host, port, auth } = this.relay;
    const slot: PoolSlot = {};
    await this.sessionAt(slot, AbortSignal.timeout(this.timeoutMs))
      .catch((error: NodemailerError) => {
        throw error instanceof SendError ? error : smtpFailure(error, this.relay, this.clock.now());
      })
      .finally(() => slot.session?.close());
    return `Connected to ${host}:${port}${auth ? ' and logged in' : ''}`;
  }

  close(): void {
    this.pool.close();
    this.login.close();
  }

  /**
   * Sends on the slot's connection, reconnecting if it is stale or has reached its message limit.
   * If the relay reports too many connections, resolves with undefined so that the caller waits for
   * another slot.
   */
  private async sendFrom(
    slot: PoolSlot,
    email: Email,
    options: SendOptions,
  ): Promise<SendResult | undefined> {
    const transfer = new SmtpTransfer(email);
    const isReused = slot.session?.isUsable;
    try {
      const session = await this.sessionAt(slot, options.signal);
      return await this.transmit(session, email, transfer, options);
    } catch (thrown) {
      if (thrown instanceof SendError) throw thrown;
      const error = transfer.causeOf(thrown as NodemailerError);
      if (isTooManyConnections(error) && this.pool.shrink(slot)) return undefined;
      if (!isReused || !wantsNewConnection(error, transfer.bodySent)) {
        throw smtpFailure(error, this.relay, this.clock.now(), email, transfer.bodySent);
      }
      slot.session?.close();
      return this.sendFrom(slot, email, options);
    }
  }

  private async sessionAt(slot: PoolSlot, signal?: AbortSignal): Promise<SmtpSession> {
    if (slot.session?.isUsable) return slot.session;
    slot.session?.close();
    return this.login.attempt(signal, async (auth) => {
      const session = (slot.session = new SmtpSession(this.relay, this.timeoutMs));
      await session.open(auth, signal);
      return session;
    });
  }

  private async transmit(
    session: SmtpSession,
    email: Email,
    transfer: SmtpTransfer,
    options: SendOptions,
  ): Promise<SendResult> {
    const nonAscii = nonAsciiAddressIn(email);
    if (nonAscii && !session.takesUtf8) throw needsUtf8(nonAscii);

    const messageId = messageIdOf(email, options);
    const mime = streamMime(email, messageId);
    // DKIM signing consumes the whole stream early, so watch the signed stream, not its input.
    const body = transfer.watch(this.dkim?.sign(mime) ?? mime);
    const info = await session.send(transfer.envelope, body, options.signal);
    const warning = refusedCopies(info.rejectedErrors ?? [], this.relay);
    return { providerMessageId: info.serverMessageId ?? messageId, ...(warning && { warning }) };
  }
}
