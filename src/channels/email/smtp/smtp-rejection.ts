// Classifies an SMTP relay's error reply and converts it to a `SendError`.
import type { NodemailerError } from 'nodemailer';
import { SendError, type Reason } from '../../../notification/errors.js';
import { addressKey } from '../../../notification/user.js';
import { quoteReply } from '../../quote-reply.js';
import type { Email } from '../email.js';
import { FAILURE_OUTCOMES, type FailureCause } from '../failure-outcomes.js';
import { deniedActionIn } from '../iam-denial.js';
import { classifyReply, waitStatedIn, type Stage } from '../reply-classifier.js';
import type { Relay } from './relay.js';

const MAX_NAMED_REJECTIONS = 3;
/** How Microsoft and Google report that password login is disabled. */
const WANTS_OAUTH =
  /basic authentication|application-specific password|security defaults|unrecognized authentication type/i;

const STAGES: Record<string, Stage> = {
  'MAIL FROM': 'sender',
  'RCPT TO': 'recipient',
  DATA: 'body',
};

type Name = [code: string, text: string];

const REFUSED: Record<Stage, Name> = {
  connection: ['relay_unavailable', 'The relay refused the connection'],
  sender: ['sender_refused', 'The relay refused the sender'],
  recipient: ['recipient_refused', 'The relay refused the recipient'],
  body: ['message_refused', 'The relay refused the mail'],
};

const ACCOUNT: Name = ['account_refused', 'The relay does not let this account send'];
const TOO_FAST: Name = ['rate_limited', 'The relay wants mail more slowly'];
/** Error codes and messages by cause. Other causes use the entry for their SMTP stage. */
const NAMES: Partial<Record<FailureCause, Name>> = {
  callersSender: REFUSED.sender,
  sender: REFUSED.sender,
  login: ['auth_failed', 'The relay wants a valid login'],
  account: ACCOUNT,
  destination_restricted: ACCOUNT,
  quota: ['quota_exceeded', "The account's quota at the relay is spent"],
  rate: TOO_FAST,
  too_many_connections: TOO_FAST,
  session: TOO_FAST,
};

export function stageOf({ command = '' }: NodemailerError): Stage {
  return STAGES[command] ?? 'connection';
}

export function rejectionError(
  error: NodemailerError,
  relay: Relay,
  now: number,
  email?: Email,
): SendError {
  const cause = failureCauseOf(error, email);
  const { kind, ...details } = FAILURE_OUTCOMES[cause];
  const [code, text] = NAMES[cause] ?? REFUSED[stageOf(error)];
  const message = `${text}: ${quote(error, relay, email)}${fixFor(cause, error, relay)}`;
  const retryAfterMs = waitStatedIn(error.response ?? '', now);
  return new SendError(Number(error.responseCode) < 500 ? 'retryable' : kind, code, message, {
    ...details,
    ...(retryAfterMs && { retryAfterMs }),
  });
}

/**
 * A warning that lists the cc and bcc recipients whom the relay rejected while accepting the email.
 */
export function refusedCopies(rejections: NodemailerError[], relay: Relay): Reason | undefined {
  if (rejections.length === 0) return undefined;
  const named = rejections
    .slice(0, MAX_NAMED_REJECTIONS)
    .map((error) => `${error.recipient} (${quote(error, relay)})`);
  const more =
    rejections.length > named.length ? ` and ${rejections.length - named.length} more` : '';
  return { code: 'recipients_refused', message: `The relay refused ${named.join(', ')}${more}` };
}

export function quote(error: NodemailerError, { secrets }: Relay, email?: Email): string {
  const content = stageOf(error) === 'body' ? [email?.subject, email?.text, email?.html] : [];
  return quoteReply(error.response ?? '', { secrets, content });
}

function failureCauseOf(error: NodemailerError, email?: Email): FailureCause {
  const { response = '', responseCode = 0, code } = error;
  const stage = stageOf(error);
  const category = classifyReply(response, stage, email?.to.address);
  if (stage === 'connection' || !email) {
    // No envelope has been sent yet, so the email itself cannot be the cause.
    if (category && FAILURE_OUTCOMES[category].kind === 'retryable') return category;
    if (code === 'EAUTH') return responseCode >= 500 ? 'login' : 'relay';
    return category === 'login' ? category : 'relay';
  }
  if (category === 'sender') return senderCauseOf(response, email);
  if (stage === 'sender' && (!category || category === 'recipient' || category === 'policy')) {
    return email.callerChoseFrom ? 'unknown' : 'sender';
  }
  return category ?? 'unknown';
}

/**
 * In its sandbox, SES reports an unverified recipient in the same words as an unverified sender.
 */
function senderCauseOf(response: string, { from, callerChoseFrom }: Email) {
  const named = /identities failed the check.*?:(.*@.*)/is.exec(response)?.[1];
  if (named && !named.toLowerCase().includes(addressKey(from.address)))
    return 'destination_restricted';
  return callerChoseFrom ? 'callersSender' : 'sender';
}

function fixFor(cause: string, { response = '' }: NodemailerError, relay: Relay): string {
  const check = (...names: string[]) =>
    `; check ${names.map((name) => relay.setting(name)).join(' and ')}`;
  const action = deniedActionIn(response);
  if (action) return `; check that the IAM policy allows ${action}`;
  if (cause === 'sender') return '; check EMAIL_FROM';
  if (cause === 'callersSender') return '; check message.email.from';
  if (cause !== 'login') return /\b(helo|ehlo)\b/i.test(response) ? check('SMTP_NAME') : '';
  if (relay.auth && 'oauth' in relay.auth) {
    return `${check('SMTP_USER')}, and that the OAuth client may send as that user`;
  }
  if (WANTS_OAUTH.test(response)) {
    return `; it takes no ordinary password, so use OAuth (${relay.setting('SMTP_OAUTH_CLIENT_ID')})`;
  }
  return check('SMTP_USER', 'SMTP_PASS');
}
