import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../notification/errors.js';
import { wordsOf } from '../consent/category.service.js';
import type { Person } from '../consent/person.js';
import { PreferenceService } from '../consent/preference.service.js';
import type { InboxPreferences, InboxSwitches } from './inbox.schema.js';

/** The switches of the preference page, for a user who is known by their token. */
@Injectable()
export class InboxPreferenceService {
  constructor(private readonly preferences: PreferenceService) {}

  /** In `locale`, or else the language of their profile. */
  async of(userId: string, locale?: string): Promise<InboxPreferences> {
    const sheet = await this.preferences.sheetOf(personOf(userId));
    return {
      categories: sheet.rows.map(({ category }) => {
        const { label, description } = wordsOf(category, locale ?? sheet.locale);
        return { name: category.name, label, description: description ?? null };
      }),
      preferences: Object.fromEntries(
        sheet.rows.map(({ category, switches }) => [
          category.name,
          Object.fromEntries(switches.map(({ method, on }) => [method, on])),
        ]),
      ),
    };
  }

  /** Changes none if one of them is not a switch that this user has. */
  async change(userId: string, changes: InboxSwitches): Promise<void> {
    const { preferences } = await this.of(userId);
    const choices = Object.entries(changes).flatMap(([category, switches]) => {
      demandKey(preferences, category, `preferences.${category}`);
      return Object.entries(switches).map(([method, on]) => {
        demandKey(preferences[category], method, `preferences.${category}.${method}`);
        return { category, method, on };
      });
    });
    await this.preferences.apply(personOf(userId), choices);
  }
}

/** Email is offered with no stored address too, since a request may bring its own. */
function personOf(userId: string): Person {
  const contacts = [
    { method: 'inbox', address: userId },
    { method: 'email', address: null },
  ];
  return { userId, contacts };
}

function demandKey(offered: object = {}, key: string, path: string): void {
  if (Object.hasOwn(offered, key)) return;
  const known = Object.keys(offered).join(', ') || 'none';
  throw InvalidInputError.at(path, `Not one that this user can switch; those are: ${known}`);
}
