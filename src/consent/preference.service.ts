import { Injectable } from '@nestjs/common';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { addressKey } from '../notification/user.js';
import { Database } from '../storage/database.js';
import { NotificationSearch } from '../storage/notification-search.js';
import { UserRepository } from '../storage/user.repository.js';
import { CategoryRepository, type Category } from './category.repository.js';
import { ANY, type Choice, type Scope } from './choice.js';
import { objectionFor, type Objection } from './consent-rules.js';
import { ConsentService } from './consent.service.js';
import { contactsOf, needsAddress, type Contact, type Person } from './person.js';
import type { Subscription } from './unsubscribe-links.js';

/** How many of a user's latest notifications show which channels reach them. */
const HISTORY = 20;
const EVERYTHING = { category: ANY, method: ANY };

export interface Switch extends Scope {
  /** Why the switch is off. */
  objection?: Objection;
  /** True if it is off whatever this person chooses here. */
  isBlocked: boolean;
}

export interface PersonPreferences {
  /** The language of their profile. */
  locale?: string;
  rows: { category: Category; switches: Switch[] }[];
  /** True after "Turn everything off", which also covers categories and channels with no switch. */
  othersOff: boolean;
}

export interface SwitchChanges {
  on?: Scope[];
  off?: Scope[];
  /** Sets the categories and channels that have no switch. `off` turns off every switch too. */
  everything?: 'off' | 'on';
}

/** Reads and changes a recipient's switches, for the preference page and the inbox. */
@Injectable()
export class PreferenceService {
  constructor(
    private readonly database: Database,
    private readonly categories: CategoryRepository,
    private readonly users: UserRepository,
    private readonly history: NotificationSearch,
    private readonly consent: ConsentService,
    private readonly strategies: StrategyRegistry,
  ) {}

  /** A switch for each declared category and channel. */
  async preferencesOf(person: Person): Promise<PersonPreferences> {
    return (await this.load(person)).preferences;
  }

  /** Whether the service knows this user, from a profile or from a notification. */
  async knows(userId: string): Promise<boolean> {
    const { profile, hasHistory = false } = await this.knownOf(userId);
    return profile !== undefined || hasHistory;
  }

  async apply(person: Person, { on = [], off = [], everything }: SwitchChanges): Promise<void> {
    const { preferences, owner, hasHistory } = await this.load(person);
    const switches = preferences.rows.flatMap((row) => row.switches);
    await this.database.write(async (trx) => {
      // The app reads choices from the profile. An erased user has no history, and gets none back.
      const { userId, isSignedIn } = person;
      if (userId && (isSignedIn || hasHistory)) await this.users.createIfAbsent(trx, userId);
      if (everything === 'off') return this.consent.turnOff(trx, owner, [EVERYTHING, ...switches]);
      if (everything === 'on') {
        // A switch that only the wildcard holds off must not come on with the rest.
        const chosen = switches.filter(({ objection }) => objection?.by === 'person');
        await this.consent.turnOff(trx, owner, chosen);
        await this.consent.resubscribe(trx, owner, [EVERYTHING]);
      }
      await this.consent.turnOff(trx, owner, off);
      await this.consent.turnOn(trx, owner, on);
    });
  }

  /** What sending would do with the messages that an unsubscribe link is for. */
  async statusOf(link: Subscription) {
    const { objectionAt, optOutAt, preferences } = await this.load(personOf(link));
    const { category, method } = link;
    const scope = { category, method };
    return { locale: preferences.locale, objection: objectionAt(scope), optOut: optOutAt(scope) };
  }

  unsubscribe(link: Subscription): Promise<void> {
    return this.database.write((trx) => this.consent.recordUnsubscribe(trx, link));
  }

  async undoUnsubscribe(link: Subscription): Promise<void> {
    const person = personOf(link);
    const { owner } = await this.load(person);
    const wasOn = await this.database.write((trx) =>
      this.consent.undoUnsubscribe(trx, owner, link),
    );
    // Undo grants nothing new, but it brings back the person's own opt-in.
    const scope = { category: link.category, method: link.method };
    if (!wasOn || (await this.load(person)).objectionAt(scope)?.by !== 'default') return;
    await this.database.write((trx) => this.consent.turnOn(trx, owner, [scope]));
  }

  private async load({ userId, contacts: given }: Person) {
    const { profile, stored, others, hasHistory } = await this.knownOf(userId);
    // A send to this user goes to the profile's address, whichever one an older link names.
    const contacts = firstForEachMethod([
      stored,
      given.filter(({ address }) => address),
      ...others,
    ]);
    const sends = [...contacts, { method: ANY, address: null }];
    const found = await this.consent.factsFor(
      sends.map((to) => ({ ...to, userId, category: ANY })),
    );
    const facts = { ...found, preferences: profile?.preferences };
    const objectionAt = (scope: Scope, known = facts) =>
      objectionFor({ userId, contacts }, scope, known);
    const optOutAt = (scope: Scope) => {
      const objection = objectionAt(scope, { ...facts, suppressions: [] });
      return objection?.by === 'person' ? objection.choice : undefined;
    };

    // The history may hold somebody else's address, and an old link one that has changed hands.
    const optedOutHere = contacts.filter(({ address }) =>
      found.choices.some((choice) => choice.userId === userId && isAt(choice, address)),
    );
    const owner = { userId, contacts: firstForEachMethod([stored, given, optedOutHere]) };
    const switchFor = (scope: Scope): Switch => {
      const objection = objectionAt(scope);
      const choice = objection?.by === 'person' ? objection.choice : undefined;
      const isAnothers =
        Boolean(choice?.address) && !owner.contacts.some(({ address }) => isAt(choice, address));
      return { ...scope, objection, isBlocked: objection?.by === 'suppression' || isAnothers };
    };

    const known = [...this.strategies.all.keys()];
    const reached = known.filter((method) =>
      [...contacts, ...given].some((contact) => contact.method === method),
    );
    const isOffered = (method: string) =>
      reached.includes(method) ||
      (userId !== null && known.includes(method) && !needsAddress(method));
    const rows = (await this.categories.list())
      .map((category) => {
        const methods = category.methods?.filter(isOffered) ?? reached;
        const switches = methods.map((method) => switchFor({ category: category.name, method }));
        return { category, switches };
      })
      .filter(({ switches }) => switches.length > 0);
    const othersOff = reached.some((method) => optOutAt({ category: ANY, method }));

    return {
      preferences: { locale: profile?.locale, rows, othersOff },
      objectionAt,
      optOutAt,
      hasHistory,
      owner,
    };
  }

  /**
   * A user's channels from their profile and history, so that all their links show the same
   * switches.
   */
  private async knownOf(userId: string | null) {
    if (!userId) return { stored: [], others: [] };
    const profile = (await this.users.profiles([userId])).get(userId);
    const devices = await this.users.devices(userId);
    const stored = await contactsOf(this.strategies, { ...profile, id: userId, devices });
    const { items } = await this.history.page({ userId, limit: HISTORY });
    const recent = items.map(({ deliveries }) =>
      deliveries
        .filter(({ unreachable }) => !unreachable)
        .map(({ method, to }) => ({ method, address: to })),
    );
    // Email is offered with no known address too, since a request may bring its own.
    const always = [
      { method: 'inbox', address: userId },
      { method: 'email', address: null },
    ];
    return { profile, stored, others: [...recent, always], hasHistory: items.length > 0 };
  }
}

function isAt(choice: Choice | undefined, address: string | null): boolean {
  return Boolean(choice?.address && address && addressKey(choice.address) === addressKey(address));
}

function personOf({ userId, method, address }: Subscription): Person {
  return { userId, contacts: [{ method, address }] };
}

/** For each method, the contacts of the first list that has any. */
function firstForEachMethod(lists: Contact[][]): Contact[] {
  return lists.reduce((found, list) => [
    ...found,
    ...list.filter(({ method }) => !found.some((each) => each.method === method)),
  ]);
}
