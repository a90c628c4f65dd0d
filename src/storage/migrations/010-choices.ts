import { sql, type Kysely } from 'kysely';
import type { Notification, Profile } from '../../notification/records.js';
import type { Engine } from '../database.js';
import type { Progress } from '../migration-log.js';
import { fromRecord, toKey, toRow } from '../suppression.js';
import type { Tables } from '../tables.js';
import { indexedAddress } from '../tags.js';

const STEP = 500;
/** How many notifications to an address are searched for the user who unsubscribed there. */
const HISTORY = 50;
/** So many last digits find a number in a profile, where it may be in its national form. */
const PHONE_DIGITS = 7;

type Db = Kysely<Tables>;

interface Scope {
  category: string;
  method: string;
}

interface Unsubscribe extends Scope {
  address: string;
  createdAt: number;
  /** The users who were sent anything at this address, as far as the history goes. */
  recipients: string[];
  /** Who made it, once that is known. */
  userId?: string;
}

/**
 * Gives people's own choices a table. Until now an unsubscribe was a suppression of the address
 * and a `false` in the profile, and neither said who had made it.
 */
export async function choices(db: Db, engine: Engine, progress: Progress): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  await sql
    .raw(
      `create table choices (
         holder ${key}, method ${key}, category ${key}, state text not null, user_id ${key},
         record text not null, primary key (holder, method, category))`,
    )
    .execute(db);
  await sql`create index choices_by_user on choices (user_id)`.execute(db);

  const unsubscribes = await takeUnsubscribes(db);
  for (const [done, each] of unsubscribes.entries()) {
    each.recipients = await recipientsAt(db, each);
    if (done % STEP === 0) await progress(done, unsubscribes.length);
  }
  const candidatesOf = indexOf(unsubscribes);
  await claimByProfiles(db, candidatesOf);
  await settleUnclaimed(db, unsubscribes, candidatesOf);
  for (const { address, userId, category, method, createdAt } of unsubscribes) {
    await addOptOut(db, { address, userId, category, method, createdAt });
    if (userId) await addOptOut(db, { userId, category, method, createdAt });
  }
}

/** Takes the unsubscribes out of the suppressions, and leaves what shares their rows. */
async function takeUnsubscribes(db: Db): Promise<Unsubscribe[]> {
  const rows = await db
    .selectFrom('suppressions')
    .select('record')
    .where('category', '<>', '')
    .where('record', 'like', '%"code":"unsubscribed"%')
    .execute();
  const found: Unsubscribe[] = [];
  for (const { record } of rows) {
    const held = fromRecord(record, 0);
    const own = held.find((each) => each.source === 'recipient');
    if (own?.reason.code !== 'unsubscribed' || !own.category) continue;
    found.push({ ...own, category: own.category, recipients: [] });
    const kept = held.filter((each) => each !== own);
    await db
      .deleteFrom('suppressions')
      .where((is) => is.and(toKey(own)))
      .execute();
    if (kept.length > 0) await db.insertInto('suppressions').values(toRow(own, kept)).execute();
  }
  return found;
}

async function recipientsAt(db: Db, { address, method }: Unsubscribe): Promise<string[]> {
  if (method === 'inbox') return [address];
  const ids = db
    .selectFrom('tags')
    .select('id')
    .where('tag', '=', `to:${indexedAddress(address)}`)
    .orderBy('id', 'desc')
    .limit(HISTORY);
  const rows = await db
    .selectFrom('notifications')
    .select('record')
    .where('id', 'in', ids)
    .execute();
  const devices = await db
    .selectFrom('devices')
    .select('user_id')
    .where('address', '=', indexedAddress(address))
    .execute();
  const users = rows.flatMap(({ record }) => (JSON.parse(record) as Notification).userId ?? []);
  return [...new Set([...users, ...devices.map(({ user_id }) => user_id)])];
}

/** The unsubscribes that a user may have made: at an address that they have, or were sent to at. */
type Candidates = (userId: string, profile: Profile) => Unsubscribe[];

function indexOf(unsubscribes: Unsubscribe[]): Candidates {
  const index = new Map<string, Unsubscribe[]>();
  for (const each of unsubscribes) {
    const keys = [
      lookupKey(each.method, each.address),
      ...each.recipients.map((id) => `user ${id}`),
    ];
    for (const key of keys)
      index
        .set(key, index.get(key) ?? [])
        .get(key)
        ?.push(each);
  }
  return (userId, { email = '', phone = '' }) => [
    ...(index.get(`user ${userId}`) ?? []),
    ...(index.get(lookupKey('email', email)) ?? []),
    ...(index.get(lookupKey('sms', phone)) ?? []).filter((each) => isNumber(each, phone)),
  ];
}

/** An unsubscribe also wrote a `false` into its maker's profile, which is what identifies them. */
async function claimByProfiles(db: Db, candidatesOf: Candidates): Promise<void> {
  const declared = await db.selectFrom('categories').select('name').execute();
  const names = new Set(declared.map(({ name }) => name));
  for await (const { userId, profile } of profilesIn(db)) {
    const candidates = candidatesOf(userId, profile);
    const chosen = entriesOff(profile).filter((scope) => {
      const own = candidates.filter((each) => keyOf(each) === keyOf(scope));
      for (const each of own) each.userId ??= userId;
      // A switch left no suppression where the profile had no email address or number to suppress.
      const leftNoTrace = ![profile.email && 'email', profile.phone && 'sms'].includes(
        scope.method,
      );
      return own.length > 0 || (names.has(scope.category) && leftNoTrace);
    });
    await moveToChoices(db, userId, profile, chosen);
  }
}

/**
 * What no profile has claimed was made by a guest, or its `false` was lost to a PUT, or its maker has
 * changed address and their history is gone. In doubt the opt-out wins.
 */
async function settleUnclaimed(
  db: Db,
  unsubscribes: Unsubscribe[],
  candidatesOf: Candidates,
): Promise<void> {
  const unclaimed = unsubscribes.filter(({ userId }) => userId === undefined);
  if (unclaimed.length === 0) return;
  const untraced = new Set(
    unclaimed.filter(({ recipients }) => recipients.length === 0).map(keyOf),
  );
  const possibleMakers = new Map(unclaimed.map((each) => [each, new Set(each.recipients)]));
  for await (const { userId, profile } of profilesIn(db)) {
    for (const each of candidatesOf(userId, profile)) possibleMakers.get(each)?.add(userId);
    await moveToChoices(
      db,
      userId,
      profile,
      entriesOff(profile).filter((scope) => untraced.has(keyOf(scope))),
    );
  }
  for (const [each, [only, other]] of possibleMakers) if (other === undefined) each.userId = only;
}

async function* profilesIn(db: Db) {
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: Tables['users'][] = await db
      .selectFrom('users')
      .selectAll()
      .where('id', '>', after)
      .orderBy('id')
      .limit(STEP)
      .execute();
    for (const { id, profile } of rows)
      yield { userId: id, profile: JSON.parse(profile) as Profile };
    after = rows[STEP - 1]?.id;
  }
}

function entriesOff({ preferences = {} }: Profile): Scope[] {
  return Object.entries(preferences).flatMap(([category, entries]) =>
    Object.keys(entries)
      .filter((method) => entries[method] === false && method !== '*')
      .map((method) => ({ category, method })),
  );
}

/** Takes these entries out of the profile, where a PUT would drop them. */
async function moveToChoices(
  db: Db,
  userId: string,
  profile: Profile,
  scopes: Scope[],
): Promise<void> {
  if (scopes.length === 0) return;
  for (const { category, method } of scopes) {
    await addOptOut(db, { userId, category, method, createdAt: Date.now() });
    delete profile.preferences?.[category]?.[method];
  }
  const left = Object.entries(profile.preferences ?? {}).filter(
    ([, entries]) => Object.keys(entries).length > 0,
  );
  profile.preferences = left.length > 0 ? Object.fromEntries(left) : undefined;
  await db
    .updateTable('users')
    .set({ profile: JSON.stringify(profile) })
    .where('id', '=', userId)
    .execute();
}

function keyOf({ category, method }: Scope): string {
  return `${method} ${category}`;
}

function lookupKey(method: string, address: string): string {
  const key = method === 'sms' ? digitsOf(address).slice(-PHONE_DIGITS) : address.toLowerCase();
  return `${method} ${key.trim()}`;
}

function isNumber({ address }: Unsubscribe, typed: string): boolean {
  return address.endsWith(digitsOf(typed).replace(/^0+/, ''));
}

function digitsOf(phone: string): string {
  return phone.replace('(0)', '').replace(/\D/g, '');
}

async function addOptOut(
  db: Db,
  choice: Scope & { userId?: string; address?: string; createdAt: number },
): Promise<void> {
  const { address, userId, category, method } = choice;
  const code = address ? 'unsubscribed' : 'opted_out';
  await db
    .insertInto('choices')
    .values({
      holder: address ? `address:${indexedAddress(address)}` : `user:${userId}`,
      method,
      category,
      state: 'off',
      user_id: userId ?? null,
      record: JSON.stringify({ ...choice, state: 'off', code }),
    })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}
