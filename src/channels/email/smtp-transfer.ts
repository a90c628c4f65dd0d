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
  watch(body: Readable, envelope: AnsweredEnvelope): Readable {
    return Readable.from(this.release(body, envelope), { objectMode: false });
  }

  private async *release(body: Readable, envelope: AnsweredEnvelope) {
    this.refusal = envelope.rejectedErrors?.find(({ recipient }) => recipient === envelope.to[0]);
    // Failing here drops the connection mid-DATA, so a retry cannot send the copies twice.
    if (this.refusal) throw new Error('The main recipient was refused');
    yield* body;
    this.bodyLeft = true;
  }
}
