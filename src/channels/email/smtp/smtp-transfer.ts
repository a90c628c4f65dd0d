import { Readable } from 'node:stream';
import type { NodemailerError } from 'nodemailer';

/** nodemailer notes the relay's answers to RCPT TO on the envelope that it was given. */
interface AnsweredEnvelope {
  to: string[];
  rejectedErrors?: NodemailerError[];
}

/** Watches one mail's bytes go out, to learn what nodemailer's errors do not tell. */
export class SmtpTransfer {
  /** Until this is true, the relay cannot have the mail. */
  bodyLeft = false;
  /** Why the relay would not take the main recipient, if it took only copies. */
  refusal?: NodemailerError;

  /** The body, as a stream that stays untouched until the relay has answered DATA. */
  watch(body: Readable | Buffer, envelope: AnsweredEnvelope): Readable {
    if (body instanceof Readable) {
      return Readable.from(this.release(body, envelope), { objectMode: false });
    }
    const whole = new Readable({
      read: () => {
        // What this throws becomes the stream's error.
        this.requireMainRecipient(envelope);
        this.bodyLeft = true;
        whole.push(body);
        whole.push(null);
      },
    });
    return whole;
  }

  private async *release(body: Readable, envelope: AnsweredEnvelope) {
    this.requireMainRecipient(envelope);
    yield* body;
    this.bodyLeft = true;
  }

  /** Failing here drops the connection mid-DATA, so a retry cannot send the copies twice. */
  private requireMainRecipient({ to, rejectedErrors }: AnsweredEnvelope): void {
    this.refusal = rejectedErrors?.find(({ recipient }) => recipient === to[0]);
    if (this.refusal) throw new Error('The main recipient was refused');
  }
}
