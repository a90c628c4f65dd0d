import { Injectable } from '@nestjs/common';
import { NotificationService } from '../notification/notification.service.js';
import { CategoryRepository, type Category } from '../storage/category.repository.js';
import { SuppressionRepository } from '../storage/suppression.repository.js';
import { hasOwnAddress, type Contact, type Person } from './person.js';
import { allows } from './preferences.js';
import { SubscriptionService, type Choice } from './subscription.service.js';
import { UserService, type StoredUser } from '../users/user.service.js';

/** Without an address, these reach nobody. Any other channel may go by the user's id alone. */
const ADDRESSED = ['email', 'sms', 'push'];

export interface Sheet {
  /** The language of their profile. */
  locale?: string;
  rows: { category: Category; switches: Choice[] }[];
}

/** The switches that recipients set for themselves: one for each declared category and channel. */
@Injectable()
export class PreferenceService {
  constructor(
    private readonly categories: CategoryRepository,
    private readonly users: UserService,
    private readonly suppressions: SuppressionRepository,
    private readonly subscriptions: SubscriptionService,
    private readonly context: NotificationService,
  ) {}

  async sheetOf(person: Person): Promise<Sheet> {
    return (await this.load(person)).sheet;
  }

  /** Saves the choices that change one of their switches, and ignores any other. */
  async apply(person: Person, choices: Choice[]): Promise<void> {
    const { sheet, contacts } = await this.load(person);
    const changes = sheet.rows
      .flatMap(({ switches }) => switches)
      .flatMap(
        (now) => choices.find((choice) => isSame(choice, now) && choice.on !== now.on) ?? [],
      );
    await this.subscriptions.setAll(
      person.userId,
      changes.map((change) => {
        const { method, on } = change;
        const known = on || hasOwnAddress(method) ? addressesOf(contacts, method) : [];
        return { ...change, addresses: known };
      }),
    );
  }

  private async load({ userId, contacts: given }: Person) {
    const user = userId ? await this.users.find(userId) : undefined;
    const contacts = [...(user ? await this.contactsOf(user) : []), ...given];
    const reached = [...new Set(contacts.map(({ method }) => method))];
    const held = await this.suppressions.findFor(contacts.flatMap(({ address }) => address ?? []));
    const unsubscribes = held.filter(({ source }) => source === 'recipient');

    const isOffered = (method: string) =>
      this.context.strategies.has(method) &&
      (reached.includes(method) || (userId !== null && !ADDRESSED.includes(method)));
    const switchOf = (category: string, method: string): Choice => {
      const unsubscribed = unsubscribes.some((entry) => isSame(entry, { category, method }));
      return { category, method, on: !unsubscribed && allows(user?.preferences, category, method) };
    };
    const rows = (await this.categories.list())
      .map((category) => {
        const methods = (category.methods ?? reached).filter(isOffered);
        return { category, switches: methods.map((method) => switchOf(category.name, method)) };
      })
      .filter(({ switches }) => switches.length > 0);
    return { contacts, sheet: { locale: user?.locale, rows } };
  }

  /** Each channel that the profile has an address for, spelt as that channel spells it. */
  private async contactsOf(user: StoredUser): Promise<Contact[]> {
    const contacts: Contact[] = [];
    for (const method of ADDRESSED) {
      try {
        const recipients = (await this.context.named(method).recipients?.(user)) ?? [];
        contacts.push(...recipients.map(({ to }) => ({ method, address: to })));
      } catch {
        // It cannot reach them, so there is nothing to switch.
      }
    }
    const others = Object.keys(user.addresses ?? {}).map((method) => ({ method, address: null }));
    return [...contacts, ...others];
  }
}

function isSame(a: { category?: string; method: string }, b: Omit<Choice, 'on'>): boolean {
  return a.category === b.category && a.method === b.method;
}

function addressesOf(contacts: Contact[], wanted: string): string[] {
  const own = contacts.flatMap(({ method, address }) => (method === wanted && address) || []);
  return [...new Set(own)];
}
