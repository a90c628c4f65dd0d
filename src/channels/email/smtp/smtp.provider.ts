import type { NodemailerError } from 'nodemailer';
import type DKIM from 'nodemailer/lib/dkim';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import type { Provider } from '../../provider.js';
import { foreignAddressIn, type Email } from '../email.js';
import { messageIdOf, streamMime } from '../mime.js';
import type { Relay } from './relay.js';
import { SessionPool, type Seat } from './session-pool.js';
import { isCrowded, needsUtf8, smtpFailure, wantsNewConnection } from './smtp-failure.js';
import { SmtpLogin } from './smtp-login.js';
import { refusedCopies } from './smtp-refusal.js';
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
    const seat = await this.pool.take(options.signal);
    if (!seat) {
      throw new SendError('retryable', 'timeout', 'No connection to the relay came free in time');
    }
    const result = await this.sendFrom(seat, email, options).finally(() =>
      this.pool.giveBack(seat),
    );
    return result ?? this.send(email, options);
  }

  async verify(): Promise<string> {
    const { host, port, auth } = this.relay;
    const seat: Seat = {};
    await this.sessionAt(seat, AbortSignal.timeout(this.timeoutMs))
      .catch((error: NodemailerError) => {
        throw error instanceof SendError ? error : smtpFailure(error, this.relay, this.clock.now());
      })
      .finally(() => seat.session?.close());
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
    seat: Seat,
    email: Email,
    options: SendOptions,
  ): Promise<SendResult | undefined> {
    const transfer = new SmtpTransfer(email);
    const isReused = seat.session?.isUsable;
    try {
      const session = await this.sessionAt(seat, options.signal);
      return await this.transmit(session, email, transfer, options);
    } catch (thrown) {
      if (thrown instanceof SendError) throw thrown;
      const error = transfer.causeOf(thrown as NodemailerError);
      if (isCrowded(error) && this.pool.shrink(seat)) return undefined;
      if (!isReused || !wantsNewConnection(error, transfer.bodyLeft)) {
        throw smtpFailure(error, this.relay, this.clock.now(), email, transfer.bodyLeft);
      }
      seat.session?.close();
      return this.sendFrom(seat, email, options);
    }
  }

  private async sessionAt(seat: Seat, signal?: AbortSignal): Promise<SmtpSession> {
    if (seat.session?.isUsable) return seat.session;
    seat.session?.close();
    return this.login.attempt(signal, async (auth) => {
      const session = (seat.session = new SmtpSession(this.relay, this.timeoutMs));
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
    const foreign = foreignAddressIn(email);
    if (foreign && !session.takesUtf8) throw needsUtf8(foreign);

    const messageId = messageIdOf(email, options);
    const mime = streamMime(email, messageId);
    // DKIM signing consumes the whole stream early, so watch the signed stream, not its input.
    const body = transfer.watch(this.dkim?.sign(mime) ?? mime);
    const info = await session.send(transfer.envelope, body, options.signal);
    const warning = refusedCopies(info.rejectedErrors ?? [], this.relay);
    return { providerMessageId: info.serverMessageId ?? messageId, ...(warning && { warning }) };
  }
}
