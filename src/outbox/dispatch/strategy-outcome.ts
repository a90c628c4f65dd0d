// A plugin may resolve with or throw anything. These keep what is stored small and well-formed.
import {
  FAILURE_KINDS,
  InvalidInputError,
  SendError,
  type FailureKind,
} from '../../notification/errors.js';
import type { SendResult } from '../../notification/notification.strategy.js';

const MAX_TEXT_LENGTH = 500;
/** The settings have changed since it was accepted, and may change back. */
const SETUP_CODES = ['unknown_method', 'channel_not_configured'];

export function asSendResult(result: SendResult): SendResult {
  const { provider, providerMessageId, awaitsReceipt, warning } = result;
  return {
    provider: text(provider),
    providerMessageId: text(providerMessageId),
    awaitsReceipt: awaitsReceipt === true || undefined,
    warning: warning && { code: text(warning.code) ?? '', message: text(warning.message) ?? '' },
  };
}

export function asSendError(error: unknown, onUncertain: 'retry' | 'stop'): SendError {
  if (error instanceof SendError) return error;
  if (error instanceof InvalidInputError) {
    const kind = SETUP_CODES.includes(error.code) ? 'misconfigured' : 'rejected';
    return new SendError(kind, error.code, error.message);
  }
  // Going by shape serves a plugin that has another copy of this package, or none.
  const { kind, code, message, details } = Object(error) as Partial<SendError>;
  // An error that names no kind says nothing of whether the message left.
  const assumed: FailureKind = onUncertain === 'stop' ? 'uncertain' : 'retryable';
  return new SendError(
    FAILURE_KINDS.find((known) => known === kind) ?? assumed,
    text(code) ?? 'strategy_error',
    text(message) ?? text(error) ?? 'The strategy failed',
    { retryAfterMs: Number(details?.retryAfterMs) || undefined },
  );
}

function text(value: unknown): string | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return String(value).slice(0, MAX_TEXT_LENGTH);
}
