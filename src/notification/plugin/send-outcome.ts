// Validates and shortens a send's result or error before it is stored.
import { FAILURE_KINDS, InvalidInputError, SendError, type FailureKind } from '../errors.js';
import type { Attempt, SendResult } from '../notification.strategy.js';
import { finite, instant, membersOf, oneOf, reason, text } from './values.js';

/** Errors that mean the settings changed after acceptance. The settings may change back. */
const SETUP_CODES = ['unknown_method', 'channel_not_configured'];

export function isSetupError({ code }: InvalidInputError): boolean {
  return SETUP_CODES.includes(code);
}

/** Extra members are kept for library callers of `notify`. The service stores none of them. */
export function asSendResult(given: unknown): SendResult {
  const result = typeof given === 'object' ? { ...membersOf(given) } : {};
  if ('provider' in result) result.provider = text(result.provider);
  if ('providerMessageId' in result) result.providerMessageId = text(result.providerMessageId);
  if ('awaitsReceipt' in result) result.awaitsReceipt = result.awaitsReceipt === true;
  if ('mayBounce' in result) result.mayBounce = result.mayBounce === true;
  if ('warning' in result) result.warning = reason(result.warning);
  return result;
}

export function asAttempt(given: unknown, now: number): Attempt {
  const { provider, startedAt, durationMs, outcome, error } = membersOf(given);
  return {
    provider: text(provider) ?? null,
    startedAt: instant(startedAt) ?? now,
    durationMs: finite(durationMs) ?? null,
    outcome: oneOf(['sent', ...FAILURE_KINDS] as const, outcome) ?? 'uncertain',
    error: reason(error) ?? null,
  };
}

/** `assumed` is the kind for an error that names none. A valid `SendError` is returned unchanged. */
export function asSendError(error: unknown, assumed: FailureKind, now: number): SendError {
  try {
    return readError(error, assumed, now);
  } catch {
    return new SendError(assumed, 'strategy_error', 'The strategy failed');
  }
}

function readError(error: unknown, assumed: FailureKind, now: number): SendError {
  // The error is read by shape, since a plugin may have another copy of this package, or none.
  const given = membersOf(error);
  const details = membersOf(given.details);
  const code = text(given.code) ?? 'strategy_error';
  const message = text(given.message) ?? text(error) ?? 'The strategy failed';
  if (given.name === InvalidInputError.name) {
    return new SendError(SETUP_CODES.includes(code) ? 'misconfigured' : 'rejected', code, message);
  }

  const kind = oneOf(FAILURE_KINDS, given.kind) ?? assumed;
  const retryAfterMs = waitMs(details.retryAfterMs, now);
  const goneAt = instant(details.goneAt);
  const isSound =
    error instanceof SendError &&
    error.kind === kind &&
    error.code === code &&
    error.message === message &&
    error.details.retryAfterMs === retryAfterMs &&
    error.details.goneAt === goneAt;
  return isSound ? error : new SendError(kind, code, message, { ...details, retryAfterMs, goneAt });
}

/** A `Retry-After` header is often passed on as it came, so a date counts too. */
function waitMs(given: unknown, now: number): number | undefined {
  const isNumeric = typeof given === 'number' || /^\s*[\d.]+\s*$/.test(text(given) ?? '');
  const ms = finite(isNumeric ? Number(given) : (instant(given) ?? NaN) - now);
  return ms === undefined ? undefined : Math.max(0, ms);
}
