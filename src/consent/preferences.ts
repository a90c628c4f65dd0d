// The app's preferences, as a profile holds them.
import type { Profile } from '../notification/records.js';
import { scopesAround, type Scope } from './choice.js';

export type Preferences = NonNullable<Profile['preferences']>;
/** `null` takes an entry, or a category, away. */
export type PreferenceChanges = Record<string, Record<string, boolean | null> | null>;

/** The most specific entry wins, and with none everything is allowed. */
export function allows(preferences: Preferences = {}, category: string, method: string): boolean {
  const entries = scopesAround({ category, method }).map((scope) => entryAt(preferences, scope));
  return entries.find((entry) => entry !== undefined) ?? true;
}

export function entryAt(preferences: PreferenceChanges = {}, { category, method }: Scope) {
  const entry: unknown = preferences[category]?.[method];
  return typeof entry === 'boolean' ? entry : undefined;
}

/** The scopes of the entries that have this value. */
export function scopesSetTo(value: boolean, preferences: PreferenceChanges = {}): Scope[] {
  return Object.entries(preferences).flatMap(([category, entries]) =>
    Object.entries(entries ?? {})
      .filter(([, entry]) => entry === value)
      .map(([method]) => ({ category, method })),
  );
}

/** Merges changes into preferences, entry by entry. */
export function withChanges(
  preferences: Preferences = {},
  changes: PreferenceChanges,
): Preferences {
  const merged = new Map(Object.entries(preferences));
  for (const [category, entries] of Object.entries(changes)) {
    const kept = Object.entries(entries ? { ...merged.get(category), ...entries } : {}).filter(
      (entry): entry is [string, boolean] => entry[1] !== null,
    );
    if (kept.length > 0) merged.set(category, Object.fromEntries(kept));
    else merged.delete(category);
  }
  return Object.fromEntries(merged);
}
