import type { ImapFlow } from 'imapflow';
import { isLoopback } from '../channels/email/smtp/relay-login.js';
import type { BounceMailbox } from '../config/settings.js';
import { LIMITS } from '../notification/limits.js';

const TIMEOUT_MS = 20_000;
/** The response codes of RFC 5530 that ask for a later try. */
const TEMPORARY_CODES = ['UNAVAILABLE', 'INUSE', 'LIMIT'];

interface ImapError extends Error {
  code?: string;
  authenticationFailed?: boolean;
  mailboxMissing?: boolean;
  tlsFailed?: boolean;
  responseStatus?: string;
  serverResponseCode?: string;
  /** After a failed FETCH the response code is only here; `serverResponseCode` is not set. */
  response?: { attributes?: { section?: { value?: unknown }[] }[] };
}

/** The IMAP server reported a temporary failure. */
export class MailboxUnavailableError extends Error {}

/** One IMAP folder. Reading a mail does not mark it, and no error quotes the server. */
export class ImapMailbox {
  private constructor(
    private readonly client: ImapFlow,
    readonly folder: string,
    /** Changes when the folder's UIDs stop meaning what they did. */
    readonly id: string,
  ) {}

  static async open(
    { url: mailboxUrl, ca }: BounceMailbox,
    signal?: AbortSignal,
  ): Promise<ImapMailbox> {
    const { ImapFlow } = await import('imapflow');
    const url = new URL(mailboxUrl);
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const secure = url.protocol === 'imaps:' || url.port === '993';
    const client = new ImapFlow({
      host,
      port: Number(url.port) || (secure ? 993 : 143),
      secure,
      // Require STARTTLS unless on loopback, so that the password never crosses a network in clear.
      doSTARTTLS: secure ? undefined : !isLoopback(host) || ca !== undefined,
      tls: { ca },
      auth: { user: decodeURIComponent(url.username), pass: decodeURIComponent(url.password) },
      logger: false,
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: 3 * TIMEOUT_MS,
    });
    // Safe to ignore: the command in progress, or the next one, rejects with the same error.
    client.on('error', () => {});
    const close = () => client.close();
    signal?.addEventListener('abort', close);
    client.once('close', () => signal?.removeEventListener('abort', close));
    try {
      signal?.throwIfAborted();
      await client.connect();
      const folder = decodeURIComponent(url.pathname.slice(1)) || 'INBOX';
      const { uidValidity } = await client.mailboxOpen(folder);
      return new ImapMailbox(
        client,
        folder,
        `${url.username}@${url.host}/${folder}#${uidValidity}`,
      );
    } catch (error) {
      close();
      throw toMailboxError(error as ImapError);
    }
  }

  /**
   * Tests the login and the folder. Resolves with a summary, or throws an error that says what to
   * fix.
   */
  static async verify(account: BounceMailbox): Promise<string> {
    const mailbox = await ImapMailbox.open(account);
    mailbox.close();
    return `Logged in to ${new URL(account.url).host} and opened ${mailbox.folder}`;
  }

  get isOpen(): boolean {
    return this.client.usable;
  }

  /** Oldest first. */
  async uidsAfter(uid: number, since: Date): Promise<number[]> {
    const found = await this.runCommand(
      this.client.search({ uid: `${uid + 1}:*`, since }, { uid: true }),
    );
    if (!found) throw new Error('The server did not search the folder');
    // In IMAP, "5:*" includes the last mail even when that is 4.
    return found.filter((each) => each > uid).sort((a, b) => a - b);
  }

  /**
   * Fetches a mail's first `LIMITS.reportBytes`. Returns undefined if the mail has been deleted.
   */
  async fetchStart(uid: number): Promise<Buffer | undefined> {
    const query = { source: { maxLength: LIMITS.reportBytes } };
    const mail = await this.client
      .fetchOne(String(uid), query, { uid: true })
      .catch((error: ImapError) => {
        if (this.isOpen) throw toMailboxError(error);
      });
    if (!this.isOpen) throw new Error('The connection was lost');
    return mail ? mail.source : undefined;
  }

  async markRead(uid: number): Promise<void> {
    await this.runCommand(this.client.messageFlagsAdd(String(uid), ['\\Seen'], { uid: true }));
  }

  /** Calls `wake` on new mail and on a lost connection, until the returned function is called. */
  watch(wake: () => void): () => void {
    this.client.on('exists', wake).on('close', wake);
    return () => void this.client.off('exists', wake).off('close', wake);
  }

  /** Starts IMAP IDLE: the server announces new mail until the next command. */
  listen(): void {
    this.client.idle().catch(() => {});
  }

  close(): void {
    this.client.close();
  }

  private runCommand<Answer>(command: Promise<Answer>): Promise<Answer> {
    return command.catch((error: ImapError) => Promise.reject(toMailboxError(error)));
  }
}

function toMailboxError(error: ImapError): Error {
  const { code = 'no answer', authenticationFailed, mailboxMissing, tlsFailed } = error;
  const responseCode = responseCodeOf(error);
  if (code === 'ETHROTTLE' || TEMPORARY_CODES.includes(responseCode ?? '')) {
    return new MailboxUnavailableError(
      `The server has a temporary failure (${responseCode ?? 'throttled'}); no setting needs to change`,
    );
  }
  if (responseCode === 'SERVERBUG' || responseCode === 'CORRUPTION') {
    return new Error(`The server has an internal error (${responseCode})`);
  }
  if (authenticationFailed)
    return new Error('The login was refused; check the user and password in BOUNCE_IMAP_URL');
  if (mailboxMissing)
    return new Error('There is no such folder; check the path of BOUNCE_IMAP_URL');
  if (error.responseStatus && !tlsFailed) {
    return new Error(`The server refused a command (${responseCode ?? error.responseStatus})`);
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    return new Error(`The certificate is not trusted (${code}); give its CA in BOUNCE_IMAP_CA`);
  }
  const cause = tlsFailed ? 'TLS failed' : 'The server could not be used';
  return new Error(`${cause} (${code}); check the scheme, host and port of BOUNCE_IMAP_URL`);
}

function responseCodeOf({ serverResponseCode, response }: ImapError): string | undefined {
  const code = serverResponseCode ?? response?.attributes?.[0]?.section?.[0]?.value;
  return typeof code === 'string' && /^[a-z-]{1,32}$/i.test(code) ? code.toUpperCase() : undefined;
}
