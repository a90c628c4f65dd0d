// Validates what a plugin's optional methods return, against the types in capabilities.ts. Each
// function throws if the value cannot be converted.
import type { Preview, ProviderCheck, ProviderHealth, Recipient } from '../capabilities.js';
import { InvalidInputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { User } from '../user.js';
import { finite, instant, jsonObject, list, membersOf, oneOf, reason, text } from './values.js';

const MAX_ISSUES = 20;
/** A route becomes part of a queue's name. */
const ROUTE = /^[\w.-]{1,100}$/;
const RECHECK_OPEN_PROVIDER_MS = 1000;

export function asAddress(given: unknown): string | undefined {
  const address = text(given, Infinity);
  if (address && address.length > LIMITS.lineLength) throw new RangeError('An address is too long');
  return address?.trim() ? address : undefined;
}

/** Drops entries with no address, as when a plugin returns `{to: undefined}`. */
export function asRecipients(given: unknown, whole: User): Recipient[] {
  const recipients = list(given ?? []).flatMap(({ to, user = whole, route }) => {
    const address = asAddress(to);
    return address ? { to: address, user: jsonObject(user), route: asRoute(route) } : [];
  });
  if (recipients.length <= LIMITS.devices) return recipients;
  throw new RangeError(`It gave more than ${LIMITS.devices} recipients`);
}

export function asPreview(given: unknown): Preview {
  const { content, segments, encoding } = membersOf(given);
  return { content: jsonObject(content), segments: finite(segments), encoding: text(encoding) };
}

export function asHealth(given: unknown, now: number): ProviderHealth[] {
  return list(given).map(({ name, route, state, retryAt, lastError }) => {
    const health: ProviderHealth = {
      name: text(name) ?? 'unnamed',
      route: asRoute(route),
      state: oneOf(['open', 'half-open'] as const, state) ?? 'closed',
      lastError: reason(lastError),
    };
    if (health.state !== 'open') return health;
    // The queue consumer sleeps until `retryAt`, so a time in the past would make it spin.
    const until = instant(retryAt) ?? now;
    return { ...health, retryAt: until > now ? until : now + RECHECK_OPEN_PROVIDER_MS };
  });
}

export function asChecks(given: unknown): ProviderCheck[] {
  return list(given).map(({ provider, ok, detail }) => ({
    provider: text(provider) ?? 'unnamed',
    ok: Boolean(ok),
    detail: text(detail) ?? '',
  }));
}

/**
 * Converts a plugin's error to an `InvalidInputError`, at `path` if it names no field. Returns
 * undefined for a bug or an outage, which the caller cannot fix.
 */
export function asRefusal(error: unknown, path: string): InvalidInputError | undefined {
  const { name, kind, code, message, issues, syscall } = membersOf(error);
  const isBlamed = kind === 'rejected' || kind === 'gone';
  const isPlain = (name === undefined || name === 'Error') && !kind && !syscall;
  if (!Array.isArray(issues) && !isBlamed && !isPlain) return undefined;

  const named = list(Array.isArray(issues) ? issues.slice(0, MAX_ISSUES) : []).map((issue) => ({
    path: text(issue.path) ?? path,
    message: text(issue.message) ?? 'Is not valid',
  }));
  const whole = { path, message: text(message) ?? text(error) ?? 'Is refused' };
  return new InvalidInputError(named.length > 0 ? named : [whole], text(code));
}

function asRoute(given: unknown): string | undefined {
  const route = text(given) || undefined;
  if (route === undefined || ROUTE.test(route)) return route;
  throw new RangeError('A route is up to 100 letters, digits, dots, - and _');
}
