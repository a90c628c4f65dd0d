import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { Profile } from '../notification/records.js';
import { looksLikePhone } from '../notification/user.js';
import { Database } from '../storage/database.js';

const STEP = 2000;

export type ListedUser = Profile & { id: string };

export interface UserFilter {
  /** Part of an id, a name or an address. */
  q?: string;
  /** Only those whose id is after this one. */
  cursor?: string;
  limit: number;
}

/** Lists profiles by id. A search reads them all, in steps too short to hold up other work. */
@Injectable()
export class UserSearch {
  constructor(private readonly database: Database) {}

  async page({ q, cursor = '', limit }: UserFilter) {
    const matches = q ? matcherOf(q) : () => true;
    const step = q ? STEP : limit + 1;
    const found: ListedUser[] = [];
    for (let after = cursor; ; await setImmediate()) {
      const users = await this.after(after, step);
      found.push(...users.filter(matches));
      if (found.length > limit || users.length < step) break;
      after = users.at(-1)?.id ?? '';
    }
    const items = found.slice(0, limit);
    return { items, nextCursor: found.length > limit ? items.at(-1)?.id : undefined };
  }

  private async after(id: string, count: number): Promise<ListedUser[]> {
    const rows = await this.database.sql
      .selectFrom('users')
      .select(['id', 'profile'])
      .where('id', '>', id)
      .orderBy('id')
      .limit(count)
      .execute();
    return rows.map(({ id, profile }) => ({ id, ...(JSON.parse(profile) as Profile) }));
  }
}

function matcherOf(q: string): (user: ListedUser) => boolean {
  const wanted = folded(q);
  // A profile keeps its number as it was typed, and a national one begins with a 0 that "+" drops.
  const digits = looksLikePhone(q) && digitsOf(q).replace(/^0+/, '');
  return ({ id, name, email, phone, addresses = {} }) =>
    [id, name, email, ...Object.values(addresses)].some(
      (text) => text && folded(text).includes(wanted),
    ) || Boolean(digits && phone && digitsOf(phone).includes(digits));
}

/** Without letter case or accents. */
function folded(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
}

function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}
