// Whether a message may be sent. Sending, copies, preview, the pages and the API all ask here.
import type { Reason } from '../notification/errors.js';
import { addressKey } from '../notification/user.js';
import { covers, type Suppression } from '../storage/suppression.js';
import { ANY, closestChoice, type Choice, type Scope } from './choice.js';
import { hasOwnAddress, type Contact } from './person.js';
import { allows, entryAt, withChanges, type Preferences } from './preferences.js';

/** Everything that decides whether a message may be sent. The lists may include other people's. */
export interface Facts {
  suppressions: Suppression[];
  choices: Choice[];
  /** The app's preferences, from the user's profile. */
  preferences?: Preferences;
  /** The names of the categories that are off until they are turned on. */
  optIn?: string[];
}

export interface Send extends Contact {
  userId?: string | null;
  /** Absent for a transactional message. */
  category?: string;
}

export type Objection = { reason: Reason } & (
  | { by: 'suppression'; suppression: Suppression }
  | { by: 'person'; choice: Choice }
  | { by: 'app' | 'default' }
);

/** Why this message may not be sent, or undefined if it may. */
export function objectionTo(send: Send, facts: Facts): Objection | undefined {
  const { userId, method, address, category } = send;
  const suppression =
    address && facts.suppressions.find((held) => covers(held, { method, address, category }));
  if (suppression) return { by: 'suppression', suppression, reason: suppression.reason };
  if (!category) return undefined;

  const scope = { category, method };
  const ofAddress = facts.choices.filter((choice) => isForAddress(choice, send));
  const ofUser = facts.choices.filter((choice) => !choice.address && choice.userId === userId);
  const own = closestChoice(ofUser, scope);
  const choice = [closestChoice(ofAddress, scope), own].find((each) => each?.state === 'off');
  if (choice) return { by: 'person', choice, reason: reasonOf(choice.code, scope) };

  if (own?.state === 'on') return undefined;
  if (!allows(facts.preferences, category, method))
    return { by: 'app', reason: reasonOf('opted_out', scope) };
  if (!facts.optIn?.includes(category)) return undefined;

  // A profile's `*` category is only a default, so it is no consent to this one.
  const byProfile = [method, ANY].some((each) =>
    entryAt(facts.preferences, { category, method: each }),
  );
  if (byProfile || closestChoice(ofAddress, scope)?.state === 'on') return undefined;
  const message = `The category ${category} is opt-in, and is not turned on for ${method}`;
  return { by: 'default', reason: { code: 'not_opted_in', message } };
}

/** Why none of a person's addresses for a method may be sent to, or undefined if one may. */
export function objectionFor(
  { userId, contacts }: { userId: string | null; contacts: Contact[] },
  scope: Scope,
  facts: Facts,
): Objection | undefined {
  const own = contacts.filter(({ method }) => method === scope.method);
  const addresses = own.length > 0 ? own.map(({ address }) => address) : [null];
  const objections = addresses.map((address) => objectionTo({ ...scope, userId, address }, facts));
  return objections.includes(undefined) ? undefined : objections[0];
}

/** The entries to merge into the app's preferences so that the result shows what would be sent. */
export function choicesOverPreferences(
  person: { userId: string; contacts: Contact[] },
  { choices, preferences = {} }: Omit<Facts, 'suppressions'>,
): Preferences {
  const facts = { suppressions: [], choices, preferences };
  const categories = new Set([ANY, ...Object.keys(preferences)]);
  const methods = new Set([ANY, ...Object.values(preferences).flatMap(Object.keys)]);
  for (const { category, method } of choices) {
    categories.add(category);
    methods.add(method);
  }
  const isChosen = ({ category, method }: Scope) =>
    choices.some(
      (each) =>
        !each.address &&
        each.state !== 'default' &&
        each.category === category &&
        each.method === method,
    );

  let [shown, entries]: [Preferences, Preferences] = [preferences, {}];
  // Wildcards come first, so an entry is added only where they give the wrong answer.
  for (const category of categories) {
    for (const method of methods) {
      const on = !objectionFor(person, { category, method }, facts);
      if (on === allows(shown, category, method) && !isChosen({ category, method })) continue;
      const entry = { [category]: { [method]: on } };
      [shown, entries] = [withChanges(shown, entry), withChanges(entries, entry)];
    }
  }
  return entries;
}

export function reasonOf(code: Choice['code'], { category, method }: Scope): Reason {
  const subject = category === ANY ? 'every category' : category;
  return code === 'unsubscribed'
    ? { code, message: `The recipient unsubscribed from ${subject}` }
    : { code: 'opted_out', message: `The user has turned off ${subject} by ${method}` };
}

function isForAddress(choice: Choice, { userId, method, address }: Send): boolean {
  if (!choice.address || !address || addressKey(choice.address) !== addressKey(address)) {
    return false;
  }
  // A device changes hands and a chat room is shared, so a choice there binds no other known user.
  const isAnothers = userId && choice.userId !== undefined && choice.userId !== userId;
  return hasOwnAddress(method) || !isAnothers;
}
