import type { NodemailerError } from 'nodemailer';
import { SendError } from '../../../notification/errors.js';
import type { Email } from '../email.js';
import { classifyReply } from '../reply-classifier.js';
import type { Relay } from './relay.js';
import { quote, rejectionError, stageOf } from './smtp-rejection.js';

const SPOKE_NO_TLS = /ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)/;
const BAD_CERTIFICATE = /CERT|UNABLE_TO_VERIFY|INVALID_CA/;

/**
 * Converts a nodemailer error to a `SendError`. `bodySent` means that the body was sent, so the
 * relay may have accepted the email.
 */
export function smtpFailure(
  error: NodemailerError,
  relay: Relay,
  now: number,
  email?: Email,
  bodySent = false,
): SendError {
  if (isRejection(error))
    return refusedTls(error, relay) ?? rejectionError(error, relay, now, email);

  const cause = error.code === 'EABORT' ? 'no answer in time' : causeOf(error);
  const code = /^(EABORT|ETIMEDOUT)$/.test(error.code ?? '') ? 'timeout' : 'connection_failed';
  if (bodySent) {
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

export function needsUtf8(address: string): SendError {
  const message = `The relay lacks SMTPUTF8, which the address ${address} needs`;
  return new SendError('rejected', 'smtputf8_unsupported', message, { providerOnly: true });
}

export function needsOAuth(relay: Relay): SendError {
  const fix = `use ${relay.setting('SMTP_OAUTH_CLIENT_ID')} in place of the password`;
  return new SendError(
    'misconfigured',
    'auth_failed',
    `The relay wants OAuth (XOAUTH2), and takes no password; ${fix}`,
  );
}

export function isTooManyConnections(error: NodemailerError): boolean {
  return classifyReply(error.response ?? '', stageOf(error)) === 'too_many_connections';
}

/** Whether a reused connection may have gone stale or reached its message limit. */
export function wantsNewConnection(error: NodemailerError, bodySent: boolean): boolean {
  if (!isRejection(error)) return !bodySent && error.code !== 'EABORT';
  const stage = stageOf(error);
  const category = classifyReply(error.response ?? '', stage);
  if (category === 'session' || category === 'rate' || error.responseCode === 421) return true;
  // Relays word the per-connection limit in many ways, so retry vague rejections too.
  return (!category || category === 'policy') && (stage === 'sender' || error.responseCode === 554);
}

function isRejection({ responseCode = 0 }: NodemailerError): boolean {
  return responseCode >= 400;
}

function refusedTls(error: NodemailerError, relay: Relay): SendError | undefined {
  if (error.command !== 'STARTTLS' || !relay.requireTLS) return undefined;
  const fix = `check ${relay.setting('SMTP_SECURE')} and the port`;
  const waiver = `${relay.setting('SMTP_ALLOW_INSECURE_AUTH')}=true lets a password go in clear`;
  const message = `The relay refused STARTTLS (${quote(error, relay)}); ${fix}. ${waiver}`;
  return new SendError('misconfigured', 'tls_failed', message);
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
    const fix = `check the host name, or give its CA in ${relay.setting('SMTP_CA')}, or in NODE_EXTRA_CA_CERTS in the environment that starts the service`;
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
