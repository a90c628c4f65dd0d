import type { Readable } from 'node:stream';
import type { NodemailerError } from 'nodemailer';
import SMTPConnection, {
  type SMTPConnectionAuth,
  type SMTPConnectionSendInfo,
  type SMTPEnvelope,
} from 'nodemailer/lib/smtp-connection';
import type { Relay } from './relay.js';
import { needsOAuth } from './smtp-failure.js';

const MAILS_PER_CONNECTION = 1000;
const IDLE_MS = 60_000;
const CLOSE_TIMEOUT_MS = 1000;

type Done<Result> = (error?: NodemailerError | null, result?: Result) => void;

/** A promise-based connection to a relay. Any failure other than a rejected email closes it. */
export class SmtpSession {
  /** The number of sends attempted on this connection. */
  mails = 0;
  /** Whether the relay takes addresses outside ASCII (RFC 6531). */
  takesUtf8 = false;
  private readonly connection: SMTPConnection;
  private readonly idleTimer = setTimeout(() => this.fail || this.close(), IDLE_MS).unref();
  /** Fails the step in progress. */
  private fail?: (error: NodemailerError) => void;

  constructor(
    private readonly relay: Relay,
    timeoutMs: number,
  ) {
    const { host, port, secure, requireTLS, ignoreTLS, tls, clientName } = relay;
    this.connection = new SMTPConnection({
      host,
      port,
      secure,
      requireTLS,
      ignoreTLS,
      tls,
      name: clientName,
      connectionTimeout: timeoutMs,
      // Shorter than the send timeout, so that a missing greeting gets its own, more helpful error.
      greetingTimeout: timeoutMs / 2,
      socketTimeout: IDLE_MS + timeoutMs,
      socketCloseTimeout: CLOSE_TIMEOUT_MS,
    });
    this.connection.on('error', (error: NodemailerError) => this.fail?.(error));
    this.connection.once('end', () => {
      clearTimeout(this.idleTimer);
      // Defer, because nodemailer reports the relay's final reply just after this event.
      queueMicrotask(() => this.fail?.(failure('ECONNECTION')));
    });
  }

  get isUsable(): boolean {
    return !this.connection.destroyed && this.mails < MAILS_PER_CONNECTION;
  }

  async open(auth: SMTPConnectionAuth | undefined, signal?: AbortSignal): Promise<void> {
    const { connection } = this;
    await this.step(signal, (done) => connection.connect(done));
    const offers = connection.lastServerResponse || '';
    this.takesUtf8 = /^250[ -]SMTPUTF8\b/im.test(offers);
    if (this.relay.auth && 'pass' in this.relay.auth && offersOnlyOAuth(offers)) {
      this.close();
      throw needsOAuth(this.relay);
    }
    // Log in even if a remote relay does not advertise AUTH, or it would reject each recipient.
    if (auth && (connection.allowsAuth || !this.relay.loopback)) {
      await this.step(signal, (done) => connection.login(auth, done));
    }
  }

  async send(envelope: SMTPEnvelope, body: Readable, signal?: AbortSignal) {
    this.mails++;
    try {
      return await this.step<SMTPConnectionSendInfo>(signal, (done) =>
        this.connection.send(envelope, body, done),
      );
    } catch (error) {
      if (this.isUsable) {
        await this.step(signal, (done) => this.connection.reset(done)).catch(() => {});
      }
      throw error;
    }
  }

  close(): void {
    if (this.connection.stage === 'connected') this.connection.quit();
    this.connection.close();
  }

  private step<Result>(signal: AbortSignal | undefined, start: (done: Done<Result>) => void) {
    return new Promise<Result>((resolve, reject) => {
      const abort = () => done(failure('EABORT'));
      const done: Done<Result> = (error, result) => {
        if (this.fail !== done) return;
        this.fail = undefined;
        signal?.removeEventListener('abort', abort);
        this.idleTimer.refresh();
        if (!error) return resolve(result as Result);
        // Close without QUIT, which in the middle of a body would be read as part of it.
        if (error.code !== 'EENVELOPE' && error.code !== 'EMESSAGE') this.connection.close();
        reject(error);
      };
      this.fail = done;
      signal?.addEventListener('abort', abort);
      if (signal?.aborted) abort();
      else start(done);
    });
  }
}

function failure(code: string): NodemailerError {
  return Object.assign(new Error(code), { code });
}

function offersOnlyOAuth(offers: string): boolean {
  const methods = offers.match(/^250[ -]AUTH[ =].*/gim)?.join(' ') ?? '';
  return /\bXOAUTH2\b/i.test(methods) && !/\b(PLAIN|LOGIN|CRAM-MD5)\b/i.test(methods);
}
