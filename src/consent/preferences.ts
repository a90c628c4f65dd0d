import type { Profile } from '../notification/records.js';

type Preferences = NonNullable<Profile['preferences']>;

/** The most specific choice wins, and with none made everything is allowed. */
export function allows(preferences: Preferences = {}, category: string, method: string): boolean {
  const choices = [category, '*'].flatMap((topic) =>
    [method, '*'].map((channel): unknown => preferences[topic]?.[channel]),
  );
  return choices.find((choice) => typeof choice === 'boolean') ?? true;
}

/** Lays changes over preferences, choice by choice. `null` takes a choice, or a category, away. */
export function withChanges(
  preferences: Preferences = {},
  changes: Record<string, Record<string, boolean | null> | null>,
): Preferences {
  const merged = new Map(Object.entries(preferences));
  for (const [category, choices] of Object.entries(changes)) {
    const kept = Object.entries(choices ? { ...merged.get(category), ...choices } : {}).filter(
      (choice): choice is [string, boolean] => choice[1] !== null,
    );
    if (kept.length > 0) merged.set(category, Object.fromEntries(kept));
    else merged.delete(category);
  }
  return Object.fromEntries(merged);
}
