import { createHash, randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { createTransport, type NodemailerError, type SendMailOptions } from 'nodemailer';
import type DKIM from 'nodemailer/lib/dkim';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { addressKey } from '../../../notification/user.js';
import type { Provider } from '../../provider.js';
import type { Email } from '../email.js';
import { staysUnfolded } from '../headers.js';
import type { Relay } from './relay.js';
import { renderShortMail } from './short-mail.js';
import { refusedCopies, smtpFailure } from './smtp-failure.js';
import { SmtpTransfer } from './smtp-transfer.js';

const MAILS_PER_CONNECTION = 1000;
const IDLE_MS = 60_000;

interface WatchedMail extends SendMailOptions {
  transfer: SmtpTransfer;
}

/** Sends through one relay, over a pool of connections. */
export class SmtpProvider implements Provider<Email> {
  readonly name: string;
  private readonly transport: ReturnType<typeof createPool>;

  constructor(
    private readonly relay: Relay,
    timeoutMs: number,
    dkim?: DKIM,
  ) {
    this.name = relay.name;
    this.transport = createPool(relay, timeoutMs);
    this.transport.use('stream', ({ message, data }, done) => {
      const { transfer, raw } = data as WatchedMail;
      // Signing reads the whole mail ahead of time, so it has to come before the watching.
      const prepare = (body: Readable | Buffer) =>
        transfer.watch(dkim?.sign(body) ?? body, message.getEnvelope());
      if (Buffer.isBuffer(raw)) message.createReadStream = () => prepare(raw);
      else message.processFunc(prepare);
      done();
    });
  }

  async send(email: Email, { deliveryId, signal }: SendOptions): Promise<SendResult> {
    const transfer = new SmtpTransfer();
    const mail: WatchedMail = { signal, transfer, ...toMail(email, deliveryId) };
    const info = await this.transport.sendMail(mail).catch((error: NodemailerError) => {
      throw smtpFailure(
        transfer.refusal ?? error,
        this.relay,
        transfer.bodyLeft ? email : undefined,
      );
    });
    const warning = refusedCopies(info.rejectedErrors ?? [], this.relay);
    return {
      providerMessageId: info.serverMessageId ?? info.messageId,
      ...(warning && { warning }),
    };
  }

  async verify(): Promise<string> {
    const { host, port, auth } = this.relay;
    await this.transport.verify().catch((error: NodemailerError) => {
      throw smtpFailure(error, this.relay);
    });
    return `Connected to ${host}:${port}${auth ? ' and logged in' : ''}`;
  }

  close(): void {
    this.transport.close();
  }
}

function createPool(relay: Relay, timeoutMs: number) {
  const { host, port, auth, secure, requireTLS, ignoreTLS, tls, maxConnections } = relay;
  return createTransport({
    pool: true,
    host,
    port,
    auth,
    secure,
    requireTLS,
    ignoreTLS,
    tls,
    maxConnections,
    maxMessages: MAILS_PER_CONNECTION,
    // Otherwise a relay that hides AUTH is used without a login, and then blames each recipient.
    forceAuth: Boolean(auth) && !relay.loopback,
    connectionTimeout: timeoutMs,
    // Ahead of the send's deadline, because a missing greeting has a hint of its own.
    greetingTimeout: timeoutMs / 2,
    idleTimeout: IDLE_MS,
    socketTimeout: IDLE_MS + timeoutMs,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
}

function toMail(email: Email, deliveryId: string = randomUUID()): SendMailOptions {
  const { from, to, cc, bcc, headers, attachments } = email;
  const recipients = [to, ...cc, ...bcc].map(({ address }) => address);
  const keys = recipients.map(addressKey);
  const common = {
    envelope: {
      from: from.address,
      to: recipients.filter((address, index) => keys.indexOf(addressKey(address)) === index),
    },
    messageId: messageId(deliveryId, from.address),
  };
  const raw = renderShortMail(email, common.messageId);
  if (raw) return { raw, ...common };
  return {
    ...email,
    ...common,
    headers: Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [
        name,
        staysUnfolded(name, value) ? { prepared: true, value } : value,
      ]),
    ),
    attachments: attachments.map(({ filename, contentType, cid, content }) => ({
      filename,
      contentType,
      cid,
      content: Buffer.from(content, 'base64'),
    })),
  };
}

/** The same on every retry and at every relay, so that a mailbox can drop a duplicate. */
function messageId(deliveryId: string, sender: string): string {
  const id = /^[\w-]{1,64}$/.test(deliveryId)
    ? deliveryId
    : createHash('sha256').update(deliveryId).digest('base64url');
  return `<${id}${sender.slice(sender.indexOf('@'))}>`;
}
