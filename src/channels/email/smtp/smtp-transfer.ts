import { Readable } from 'node:stream';
import type { NodemailerError } from 'nodemailer';
import type { SMTPConnectionEnvelope, SMTPEnvelope } from 'nodemailer/lib/smtp-connection';
import type { Email } from '../email.js';
import { envelopeOf } from '../mime.js';
import { classifyReply, type FailureCategory } from '../reply-classifier.js';

/** Failure codes for which a refused cc or bcc would be accepted later, or by another relay. */
const LIMITS: (FailureCategory | undefined)[] = ['quota', 'rate', 'session'];

/** Tracks how far one mail's transfer got, which nodemailer's errors do not report. */
export class SmtpTransfer {
  /** Until this is true, the relay cannot have the mail. */
  bodySent = false;
  /** nodemailer records the relay's replies to RCPT TO on this envelope, which it does not document. */
  readonly envelope: SMTPEnvelope & { to: string[] } & Partial<SMTPConnectionEnvelope>;

  constructor(email: Email) {
    const use8BitMime = email.attachments.some(({ contentType }) =>
      /^message\//i.test(contentType),
    );
    this.envelope = { ...envelopeOf(email), use8BitMime };
  }

  /** When several recipients are refused nodemailer reports the last, which may be only a cc or bcc. */
  causeOf(error: NodemailerError): NodemailerError {
    return error.command === 'MAIL FROM' ? error : (this.refusal() ?? error);
  }

  /** The body, as a stream that stays untouched until the relay has answered DATA. */
  watch(body: Readable | Buffer): Readable {
    if (body instanceof Readable) return Readable.from(this.release(body), { objectMode: false });
    const whole = new Readable({
      read: () => {
        // What this throws becomes the stream's error.
        this.requireRecipients();
        this.bodySent = true;
        whole.push(body);
        whole.push(null);
      },
    });
    return whole;
  }

  private async *release(body: Readable) {
    this.requireRecipients();
    yield* body;
    this.bodySent = true;
  }

  /** Failing here drops the connection mid-DATA, so a retry cannot send the copies twice. */
  private requireRecipients(): void {
    if (this.refusal()) throw new Error('A recipient was refused');
  }

  /** The answer to RCPT TO that stops the whole mail. */
  private refusal(): NodemailerError | undefined {
    const { to, rejectedErrors } = this.envelope;
    return rejectedErrors?.find(
      ({ recipient, response = '' }) =>
        recipient === to[0] || LIMITS.includes(classifyReply(response, 'recipient')),
    );
  }
}
