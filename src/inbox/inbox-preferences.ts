import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../notification/errors.js';
import { categoryText } from '../consent/category.service.js';
import { PreferenceService } from '../consent/preference.service.js';
import { entryAt, scopesSetTo } from '../consent/preferences.js';
import type { InboxPreferences, InboxSwitches } from './inbox.schema.js';

/** Reads and changes the preference page's switches for the user of an inbox token. */
@Injectable()
export class InboxPreferenceService {
  constructor(private readonly preferences: PreferenceService) {}

  /** Labels are in `locale`, or else in the language of the user's profile. */
  async of(userId: string, locale?: string): Promise<InboxPreferences> {
    const current = await this.preferences.preferencesOf({ userId, contacts: [] });
    const blocked = current.rows
      .flatMap(({ switches }) => switches)
      .flatMap(({ category, method, objection, isBlocked }) =>
        objection && isBlocked ? { category, method, code: objection.reason.code } : [],
      );
    return {
      categories: current.rows.map(({ category }) => {
        const { label, description } = categoryText(category, locale ?? current.locale);
        return { name: category.name, label, description: description ?? null };
      }),
      preferences: Object.fromEntries(
        current.rows.map(({ category, switches }) => [
          category.name,
          Object.fromEntries(switches.map(({ method, objection }) => [method, !objection])),
        ]),
      ),
      blocked: blocked.length > 0 ? blocked : undefined,
    };
  }

  /** Throws, and changes nothing, if any of the switches is not offered to this user. */
  async change(userId: string, changes: InboxSwitches): Promise<void> {
    const { preferences } = await this.of(userId);
    for (const [category, switches] of Object.entries(changes)) {
      requireKey(preferences, category, `preferences.${category}`);
      for (const method of Object.keys(switches)) {
        requireKey(preferences[category], method, `preferences.${category}.${method}`);
      }
    }
    const on = scopesSetTo(true, changes).filter((scope) => !entryAt(preferences, scope));
    await this.preferences.apply(
      { userId, contacts: [], isSignedIn: true },
      { on, off: scopesSetTo(false, changes) },
    );
  }
}

function requireKey(offered: object = {}, key: string, path: string): void {
  if (Object.hasOwn(offered, key)) return;
  const known = Object.keys(offered).join(', ') || 'none';
  throw InvalidInputError.at(path, `Not one that this user can switch; those are: ${known}`);
}
