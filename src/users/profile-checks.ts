// Validates a profile before it is stored. The strategies check only the fields in the request,
// since their settings may have changed after the rest was stored.
import { needsAddress } from '../consent/person.js';
import { InvalidInputError, NO_ADDRESS } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import type { Profile } from '../notification/records.js';
import type { StrategyRegistry } from '../notification/strategy-registry.js';
import type { User } from '../notification/user.js';
import { isSmallEnough, TOO_MUCH_DATA } from '../notification/user.schema.js';
import type { ProfileInput } from './profile.schema.js';

const MAX_CATEGORIES = 200;

export function checkProfile(profile: Profile) {
  const { quietHours, timeZone, addresses = {}, preferences = {}, data = {} } = profile;
  if (!isSmallEnough(data)) throw InvalidInputError.at('data', TOO_MUCH_DATA);
  if (quietHours && !timeZone) throw InvalidInputError.at('timeZone', 'Required for quietHours');
  if (Object.keys(addresses).length > LIMITS.mapEntries) {
    throw InvalidInputError.at('addresses', `At most ${LIMITS.mapEntries} entries`);
  }
  if (Object.keys(preferences).length > MAX_CATEGORIES) {
    throw InvalidInputError.at('preferences', `At most ${MAX_CATEGORIES} categories`);
  }
}

export function checkDeviceCount(count: number): void {
  if (count <= LIMITS.devices) return;
  throw InvalidInputError.at('devices', `A user has at most ${LIMITS.devices} devices`);
}

/** A misspelt method would look like an opt-out and stop nothing. One already stored may stay. */
export function checkMethods(
  strategies: StrategyRegistry,
  given: ProfileInput['preferences'] = {},
  stored: Profile['preferences'] = {},
): void {
  const known = new Set(['*', ...Object.values(stored).flatMap((choices) => Object.keys(choices))]);
  for (const [category, choices] of Object.entries(given)) {
    for (const [method, choice] of Object.entries(choices ?? {})) {
      if (choice === null || known.has(method)) continue;
      strategies.named(method, `preferences.${category}.${method}`);
    }
  }
}

export async function checkAddresses(strategies: StrategyRegistry, user: User): Promise<void> {
  for (const [method, strategy] of strategies.all) {
    // A strategy with no field of its own has a say only on its entry in `addresses`.
    if (!needsAddress(method) && !user.addresses?.[method]) continue;
    try {
      await strategy.recipients?.(user);
    } catch (error) {
      // A plugin's own failure must not cost the user an opt-out or a device.
      if (!(error instanceof InvalidInputError) || error.code === NO_ADDRESS) continue;
      const issues = error.issues.map((issue) => ({
        ...issue,
        path: issue.path.replace(/^user\./, ''),
      }));
      throw new InvalidInputError(issues, error.code);
    }
  }
}
