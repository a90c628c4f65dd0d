import type { Profile } from '../notification/records.js';
import { withChanges } from '../consent/preferences.js';
import type { ProfileInput } from './profile.schema.js';

/** The profile with the given fields changed. Its id, devices and choices are kept elsewhere. */
export function mergeProfile(base: Profile, input: ProfileInput): Profile {
  const {
    id: _id,
    devices: _devices,
    deviceToken: _token,
    choices: _choices,
    preferences,
    ...fields
  } = input;
  const profile: Profile = { ...base, ...fields };
  if (fields.addresses) profile.addresses = { ...base.addresses, ...fields.addresses };
  if (fields.data) profile.data = mergeData(base.data, fields.data);
  if ('preferences' in input) {
    profile.preferences = preferences && withChanges(base.preferences, preferences);
  }
  return profile;
}

/** Merges a user's `data` key by key. `null` removes a key. */
export function mergeData(base: object | undefined, changes: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries({ ...base, ...changes }).filter(([, value]) => value !== null),
  );
}
