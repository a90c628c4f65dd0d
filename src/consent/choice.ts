import { indexedAddress } from '../storage/tags.js';

/** As a category or a method: all of them, also those that are added later. */
export const ANY = '*';

export interface Scope {
  category: string;
  method: string;
}

/**
 * What a person chose for themselves. It is a stored format. `on` outranks the app's preferences;
 * `default` is an exception to a wider `off`, and leaves the decision to those preferences.
 */
export interface Choice extends Scope {
  state: 'off' | 'on' | 'default';
  /** The address that it is held under. Without one, it is held under `userId`. */
  address?: string;
  /** Who made it: null for a person with no id, and absent if an older format did not record it. */
  userId?: string | null;
  /** The code of a delivery that it stops. */
  code?: 'unsubscribed' | 'opted_out';
  /** Set on an unsubscribe that replaced the person's own `on`, which Undo may bring back. */
  wasOn?: boolean;
  createdAt: number;
}

export type Holder = Pick<Choice, 'address' | 'userId'>;

/** The key of the address or the user that a choice is held under. */
export function holderKey({ address, userId }: Holder): string {
  return address === undefined ? `user:${userId}` : `address:${indexedAddress(address)}`;
}

export function isSameScope(a: Scope, b: Scope): boolean {
  return a.category === b.category && a.method === b.method;
}

/** The scopes that include this one, the most specific first. */
export function scopesAround({ category, method }: Scope): Scope[] {
  return [category, ANY].flatMap((each) => [
    { category: each, method },
    { category: each, method: ANY },
  ]);
}

export function includes(outer: Scope, inner: Scope): boolean {
  return scopesAround(inner).some((scope) => isSameScope(scope, outer));
}

/** Of one holder's choices, the most specific that includes this scope. */
export function closestChoice(choices: Choice[], scope: Scope): Choice | undefined {
  if (choices.length === 0) return undefined;
  return scopesAround(scope)
    .map((around) => choices.find((choice) => isSameScope(choice, around)))
    .find((choice) => choice !== undefined);
}
