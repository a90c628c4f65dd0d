import { sql, type Kysely } from 'kysely';
import type { Notification, Profile } from '../../notification/records.js';
import type { Engine } from '../database.js';
import type { Progress } from '../migration-log.js';
import { fromRecord, toKey, toRow, type Suppression } from '../suppression.js';
import type { Tables } from '../tables.js';
import { indexedAddress } from '../tags.js';

const STEP = 500;
/** How many notifications to an address are searched for the user who unsubscribed there. */
const HISTORY = 50;
/** So many last digits find a number in a profile, where it may be in its national form. */
const PHONE_DIGITS = 7;

type Db = Kysely<Tables>;
type Unsubscribe = Suppression & { category: string; userId?: string };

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
    each.userId = await makerOf(db, each);
    if (done % STEP === 0) await progress(done, unsubscribes.length);
  }
  await takeFromProfiles(db, unsubscribes);
  for (const each of unsubscribes) {
    const { address, userId, category, method, createdAt } = each;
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
    const own = held.find((each) => each.source === 'recipient') as Unsubscribe | undefined;
    if (own?.reason.code !== 'unsubscribed') continue;
    found.push(own);
    const kept = held.filter((each) => each !== own);
    await db
      .deleteFrom('suppressions')
      .where((is) => is.and(toKey(own)))
      .execute();
    if (kept.length > 0) await db.insertInto('suppressions').values(toRow(own, kept)).execute();
  }
  return found;
}

/** The user whose message carried the link, if history or a device's registration still tells. */
async function makerOf(db: Db, { address, method, category, createdAt }: Unsubscribe) {
  if (method === 'inbox') return address;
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
    .orderBy('id', 'desc')
    .execute();
  const carrier = rows
    .map(({ record }) => JSON.parse(record) as Notification)
    .find((each) => each.category === category && each.createdAt <= createdAt);
  if (carrier) return carrier.userId;
  const device = await db
    .selectFrom('devices')
    .select('user_id')
    .where('address', '=', indexedAddress(address))
    .where('registered_at', '<=', createdAt)
    .executeTakeFirst();
  return device?.user_id;
}

/** Moves each `false` that the person may have set out of the profile, where a PUT would drop it. */
async function takeFromProfiles(db: Db, unsubscribes: Unsubscribe[]): Promise<void> {
  const declared = await db.selectFrom('categories').select('name').execute();
  if (unsubscribes.length + declared.length === 0) return;
  const names = new Set(declared.map(({ name }) => name));
  const candidates = new Map<string, Unsubscribe[]>();
  for (const each of unsubscribes) {
    for (const key of [lookupKey(each.method, each.address), `user ${each.userId ?? ''}`]) {
      candidates
        .set(key, candidates.get(key) ?? [])
        .get(key)
        ?.push(each);
    }
  }

  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: Tables['users'][] = await db
      .selectFrom('users')
      .selectAll()
      .where('id', '>', after)
      .orderBy('id')
      .limit(STEP)
      .execute();
    for (const { id: userId, profile: json } of rows) {
      const profile = JSON.parse(json) as Profile;
      const { email = '', phone = '' } = profile;
      const own = [lookupKey('email', email), lookupKey('sms', phone), `user ${userId}`]
        .flatMap((key) => candidates.get(key) ?? [])
        .filter((each) => each.userId === userId || each.method !== 'sms' || isNumber(each, phone));
      for (const each of own) each.userId ??= userId;

      const chosen = [...own, ...switchedOff(profile, names)];
      for (const { category, method } of chosen) {
        await addOptOut(db, { userId, category, method, createdAt: Date.now() });
        delete profile.preferences?.[category]?.[method];
      }
      if (chosen.length === 0) continue;
      const left = Object.entries(profile.preferences ?? {}).filter(
        ([, entries]) => Object.keys(entries).length > 0,
      );
      profile.preferences = left.length > 0 ? Object.fromEntries(left) : undefined;
      const changed = { profile: JSON.stringify(profile) };
      await db.updateTable('users').set(changed).where('id', '=', userId).execute();
    }
    after = rows[STEP - 1]?.id;
  }
}

/**
 * The entries that a switch may have written and left no other trace of: those of a declared
 * category, on a channel where the profile has no email address or phone number to suppress.
 */
function switchedOff({ preferences = {}, email, phone }: Profile, declared: Set<string>) {
  const traced = ['*', email && 'email', phone && 'sms'];
  return Object.entries(preferences)
    .filter(([category]) => declared.has(category))
    .flatMap(([category, entries]) =>
      Object.keys(entries)
        .filter((method) => entries[method] === false && !traced.includes(method))
        .map((method) => ({ category, method })),
    );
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
  choice: Pick<Unsubscribe, 'category' | 'method' | 'userId' | 'createdAt'> & { address?: string },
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
