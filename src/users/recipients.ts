import type { CapableStrategy, Recipient } from '../notification/capabilities.js';
import { InvalidInputError, NO_ADDRESS } from '../notification/errors.js';
import type { User } from '../notification/user.js';

/** Where a strategy reaches this user. Throws an `InvalidInputError` if it cannot. */
export async function recipientsOf(
  strategy: CapableStrategy,
  method: string,
  user: User,
): Promise<(Omit<Recipient, 'to'> & { to: string | null })[]> {
  // A strategy that posts to one fixed place needs no address.
  if (!strategy.recipients) return [{ to: user.addresses?.[method] ?? null, user }];
  const recipients = await strategy.recipients(user);
  if (recipients.length > 0) return recipients;
  throw InvalidInputError.at(`user.addresses.${method}`, `Required for ${method}`, NO_ADDRESS);
}
