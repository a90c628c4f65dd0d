// Separates the preferences that an app really sets from those that it only echoes from a GET.
import { ANY, type Scope } from '../consent/choice.js';
import {
  entryAt,
  scopesSetTo,
  withChanges,
  type PreferenceChanges,
  type Preferences,
} from '../consent/preferences.js';
import type { ProfileInput } from './profile.schema.js';

/**
 * A GET shows the person's choices among `preferences`, and names them in `choices`. An app that
 * sends both back has said nothing about those entries, so they are taken out.
 */
export function withoutEchoes<Input extends ProfileInput>(input: Input): Input {
  const { preferences, choices } = input;
  if (!preferences || !choices) return input;
  const own = Object.entries(preferences).map(([category, entries]) => [
    category,
    entries &&
      Object.fromEntries(
        Object.entries(entries).filter(
          ([method, value]) => value !== entryAt(choices, { category, method }),
        ),
      ),
  ]);
  return { ...input, preferences: Object.fromEntries(own) as PreferenceChanges };
}

/** The app's stored entries that `choices` hid from a GET, which a PUT of that answer keeps. */
export function hiddenBy(choices: Preferences, stored: Preferences = {}): Preferences {
  return [...scopesSetTo(true, choices), ...scopesSetTo(false, choices)].reduce<Preferences>(
    (kept, scope) =>
      withChanges(kept, { [scope.category]: { [scope.method]: entryAt(stored, scope) ?? null } }),
    {},
  );
}

/** The entries that a PUT newly sets to `false`. A PUT repeats the old ones, which means nothing. */
export function newlyOff(given: PreferenceChanges | undefined, stored?: Preferences): Scope[] {
  return scopesSetTo(false, given).filter((scope) => entryAt(stored, scope) !== false);
}

/**
 * The entries that a PATCH turns on deliberately. One that the profile already had says nothing new
 * if it came back in a GET's answer, which has `id`, or is a wildcard, which is only a default.
 */
export function deliberatelyOn(
  { id, preferences, choices }: ProfileInput,
  stored?: Preferences,
): Scope[] {
  return scopesSetTo(true, preferences).filter((scope) => {
    const isWildcard = scope.category === ANY || scope.method === ANY;
    return !(id ?? choices ?? isWildcard) || entryAt(stored, scope) !== true;
  });
}
