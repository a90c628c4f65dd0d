import type { NodemailerError } from 'nodemailer';
import { SendError, type Reason } from '../../../notification/errors.js';
import { quoteReply } from '../../quote-reply.js';
import type { Email } from '../email.js';
import type { Relay } from './relay.js';

const LOGIN_REPLIES = [530, 534, 535, 538];
/** Shutting down, no TLS or login just now, or a fault of the mail system (RFC 3463). */
const RELAY_TROUBLE = /^(421|454|4\d\d[ -]4\.3\.)/;
const SPOKE_NO_TLS = /ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)/;
const BAD_CERTIFICATE = /CERT|UNABLE_TO_VERIFY|INVALID_CA/;
const MAX_NAMED_REFUSALS = 3;

/** `sent` is the email, if the relay may hold the whole of it. */
export function smtpFailure(error: NodemailerError, relay: Relay, sent?: Email): SendError {
  if (error.responseCode && error.responseCode >= 400) return refusal(error, relay, sent);

  const cause = error.code === 'EABORT' ? 'no answer in time' : causeOf(error);
  const code = /^(EABORT|ETIMEDOUT)$/.test(error.code ?? '') ? 'timeout' : 'connection_failed';
  if (sent) {
    return new SendError(
      'uncertain',
      code,
      `The relay was sent the mail, but did not confirm it (${cause})`,
    );
  }
  return (
    tlsFailure(error, relay) ??
    new SendError('retryable', code, `Nothing was sent to ${relay.host}:${relay.port} (${cause})`)
  );
}

/** The copies that a relay turned down while it took the mail for the others. */
export function refusedCopies(refusals: NodemailerError[], relay: Relay): Reason | undefined {
  if (refusals.length === 0) return undefined;
  const named = refusals
    .slice(0, MAX_NAMED_REFUSALS)
    .map((error) => `${error.recipient} (${quote(error, relay)})`);
  const more = refusals.length > named.length ? ` and ${refusals.length - named.length} more` : '';
  return { code: 'recipients_refused', message: `The relay refused ${named.join(', ')}${more}` };
}

function refusal(error: NodemailerError, relay: Relay, sent?: Email): SendError {
  const { responseCode = 0, command = '', response = '' } = error;
  const reply = quote(error, relay, sent);
  const temporary = responseCode < 500;
  const kind = temporary ? 'retryable' : 'rejected';

  if (command === 'STARTTLS' && relay.requireTLS) {
    const fix = `check ${relay.setting('SMTP_SECURE')} and the port`;
    const waiver = `${relay.setting('SMTP_ALLOW_INSECURE_AUTH')}=true lets a password go in clear`;
    const message = `The relay refused STARTTLS (${reply}); ${fix}. ${waiver}`;
    return new SendError('misconfigured', 'tls_failed', message);
  }
  if (!temporary && (error.code === 'EAUTH' || LOGIN_REPLIES.includes(responseCode))) {
    const fix = `check ${relay.setting('SMTP_USER')} and ${relay.setting('SMTP_PASS')}`;
    return new SendError(
      'misconfigured',
      'auth_failed',
      `The relay wants a valid login (${reply}); ${fix}`,
    );
  }
  switch (command) {
    case 'RCPT TO':
      return new SendError(kind, 'recipient_refused', `The relay refused the recipient: ${reply}`, {
        recipientOnly: !RELAY_TROUBLE.test(response),
      });
    case 'MAIL FROM':
      return new SendError(kind, 'sender_refused', `The relay refused the sender: ${reply}`);
    case 'DATA':
      return new SendError(kind, 'message_refused', `The relay refused the mail: ${reply}`);
    default:
      // A refusal of the whole connection says nothing against this mail.
      return new SendError(
        temporary ? 'retryable' : 'misconfigured',
        'relay_unavailable',
        `The relay refused the connection: ${reply}`,
      );
  }
}

function tlsFailure(error: NodemailerError, relay: Relay): SendError | undefined {
  const cause = causeOf(error);
  const secure = relay.setting('SMTP_SECURE');
  const misconfigured = (message: string) => new SendError('misconfigured', 'tls_failed', message);

  if (relay.secure && SPOKE_NO_TLS.test(cause)) {
    return misconfigured(
      `Port ${relay.port} does not start with TLS; set ${secure}=false, or use smtp://`,
    );
  }
  if (BAD_CERTIFICATE.test(cause)) {
    const fix = `check the host name, or give its CA in ${relay.setting('SMTP_CA')}`;
    return misconfigured(`The relay's certificate is not trusted (${cause}); ${fix}`);
  }
  if (error.code === 'ETLS' || cause.startsWith('ERR_SSL')) {
    return misconfigured(`TLS with the relay failed (${cause}); check ${secure} and the port`);
  }
  if (!relay.secure && error.timeoutType === 'GREETING_TIMEOUT') {
    // A port that waits for TLS looks the same as a relay that is overloaded.
    const message = `The relay sent no greeting; if port ${relay.port} starts with TLS, set ${secure}=true`;
    return new SendError('retryable', 'timeout', message);
  }
  return undefined;
}

function causeOf({ originalCode, timeoutType, code }: NodemailerError): string {
  return originalCode ?? timeoutType ?? code ?? 'connection closed';
}

function quote({ response = '' }: NodemailerError, { auth }: Relay, sent?: Email): string {
  const base64 = (text: string) => Buffer.from(text).toString('base64');
  return quoteReply(response, {
    secrets: auth ? [base64(`\0${auth.user}\0${auth.pass}`), base64(auth.pass), auth.pass] : [],
    content: [sent?.subject, sent?.text, sent?.html],
  });
}
