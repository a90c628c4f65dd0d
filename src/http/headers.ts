import type { IncomingHttpHeaders } from 'node:http';
import { InvalidInputError } from '../notification/errors.js';
import { idempotencyKeySchema } from '../notification/fields.schema.js';

export const MAX_WAIT_SECONDS = 30;

export function bearerOf({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  return /^bearer\s+(.+)$/i.exec(authorization)?.[1];
}

/** Accepts the key with quotes, as the IETF draft has it, or without, as most clients send it. */
export function idempotencyKeyOf(headers: IncomingHttpHeaders): string | undefined {
  const header = headers['idempotency-key'];
  if (header === undefined) return undefined;
  const { data, error } = idempotencyKeySchema.safeParse(String(header).replace(/^"(.*)"$/, '$1'));
  if (!error) return data;
  throw InvalidInputError.at('Idempotency-Key', error.issues[0]?.message ?? 'Not valid');
}

/** Seconds from `Prefer: wait=10`. A bare `wait` is the longest. */
export function preferredWaitOf({ prefer }: IncomingHttpHeaders): number {
  const match =
    prefer && /(?:^|[,;])\s*wait\s*(?:=\s*"?(\d+(?:\.\d+)?)"?\s*)?(?:[,;]|$)/i.exec(String(prefer));
  return match ? Math.min(Number(match[1] ?? MAX_WAIT_SECONDS), MAX_WAIT_SECONDS) : 0;
}

export function traceparentOf({ traceparent }: IncomingHttpHeaders): string | undefined {
  const valid =
    typeof traceparent === 'string' &&
    /^[\da-f]{2}-[\da-f]{32}-[\da-f]{16}-[\da-f]{2}$/.test(traceparent);
  return valid ? traceparent : undefined;
}
