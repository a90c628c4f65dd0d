import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import type { Reader, Transaction } from '../storage/transaction.js';
import { CategoryRepository } from './category.repository.js';
import {
  ANY,
  closestChoice,
  holderKey,
  includes,
  isSameScope,
  type Choice,
  type Holder,
  type Scope,
} from './choice.js';
import { ChoiceRepository } from './choice.repository.js';
import type { Facts, Send } from './consent-rules.js';
import { hasOwnAddress, type Person } from './person.js';
import { SuppressionRepository } from './suppression.repository.js';

/** Loads the facts for `objectionTo`, and makes every change to a person's own choices. */
@Injectable()
export class ConsentService {
  constructor(
    private readonly choices: ChoiceRepository,
    private readonly categories: CategoryRepository,
    private readonly suppressions: SuppressionRepository,
    private readonly clock: Clock,
  ) {}

  /** The suppressions and choices that may concern these sends. */
  async factsFor(sends: Send[], reader?: Reader): Promise<Facts> {
    const addresses = sends.flatMap(({ address }) => address ?? []);
    const holders = sends
      .filter(({ category }) => category)
      .flatMap(({ userId, method, address }) =>
        holdersOf({ userId: userId ?? null, contacts: [{ method, address }] }),
      );
    const categories = sends.some(({ category }) => category)
      ? await this.categories.list(reader)
      : [];
    return {
      optIn: categories.filter(({ optIn }) => optIn).map(({ name }) => name),
      suppressions: await this.suppressions.findFor(addresses, reader),
      choices: await this.choices.heldUnder(holders, reader),
    };
  }

  /** The choices that are held under these people's ids and addresses. */
  choicesOf(people: Person[], reader?: Reader): Promise<Choice[]> {
    return this.choices.heldUnder(people.flatMap(holdersOf), reader);
  }

  /** Records an unsubscribe by link or vendor. With no category it covers all, on that method. */
  async recordUnsubscribe(trx: Transaction, send: Send): Promise<void> {
    const { userId = null, method, address, category = ANY } = send;
    const scope = { category, method };
    // A choice on a device or a chat room is stored under the user's id alone, if there is one.
    const atAddress = address && (hasOwnAddress(method) || !userId);
    const choices: Choice[] = [];
    if (atAddress) choices.push(this.optOut({ address, userId }, scope, 'unsubscribed'));
    if (userId) {
      choices.push(this.optOut({ userId }, scope, atAddress ? 'opted_out' : 'unsubscribed'));
    }
    const person = { userId, contacts: [{ method, address }] };
    const wasOn = (await this.choicesOf([person], trx)).some(
      (each) => isSameScope(each, scope) && (each.state === 'on' || each.wasOn),
    );
    await this.endExceptions(trx, person, [scope]);
    await this.choices.save(trx, wasOn ? choices.map((each) => ({ ...each, wasOn })) : choices);
  }

  /**
   * Removes the opt-outs of exactly this scope. A wider one, and the app's preferences, still hold.
   * Resolves with whether the person had turned the scope on themselves before.
   */
  async undoUnsubscribe(trx: Transaction, person: Person, scope: Scope): Promise<boolean> {
    const held = await this.everyChoiceOf(person, trx);
    const optOuts = held.filter((each) => each.state === 'off' && isSameScope(each, scope));
    await this.choices.remove(trx, optOuts);
    return optOuts.some(({ wasOn }) => wasOn);
  }

  async turnOff(trx: Transaction, person: Person, scopes: Scope[]): Promise<void> {
    if (scopes.length === 0) return;
    const { userId, contacts } = person;
    await this.endExceptions(trx, person, scopes);

    const choices = userId
      ? scopes.map((scope) => this.optOut({ userId }, scope, 'opted_out'))
      : [];
    for (const { method, address } of contacts) {
      if (!address || !hasOwnAddress(method)) continue;
      for (const { category } of scopes.filter((each) => [method, ANY].includes(each.method))) {
        choices.push(this.optOut({ address, userId }, { category, method }, 'unsubscribed'));
      }
    }
    await this.choices.save(trx, choices);
  }

  /** Records the person's own "on", which outranks the app's current preferences. */
  async turnOn(trx: Transaction, person: Person, scopes: Scope[]): Promise<void> {
    const { userId, contacts } = person;
    await this.resubscribe(trx, person, scopes);
    // A person with no id can opt in only at their own addresses.
    const holdersFor = (scope: Scope): Holder[] =>
      userId
        ? [{ userId }]
        : contacts.flatMap(({ method, address }) =>
            address && method === scope.method && hasOwnAddress(method) ? { address, userId } : [],
          );
    const createdAt = this.clock.now();
    const chosen = scopes.flatMap((scope) =>
      holdersFor(scope).map((holder): Choice => ({ ...scope, ...holder, state: 'on', createdAt })),
    );
    await this.choices.save(trx, chosen);
  }

  /** Ends the person's opt-outs from these scopes, and leaves them to the app's preferences. */
  async resubscribe(trx: Transaction, person: Person, scopes: Scope[]): Promise<void> {
    if (scopes.length === 0) return;
    const held = await this.everyChoiceOf(person, trx);
    const ended = held.filter(
      (each) => each.state === 'off' && scopes.some((scope) => isEndedBy(scope, each)),
    );
    // An exception at an address that they have left could overwrite its new owner's choice.
    const current = new Set(holdersOf(person).map(holderKey));
    const own = held.filter((each) => current.has(holderKey(each)));
    await this.clear(trx, own, ended, () => scopes);
  }

  /** The operator lifts an opt-out at one address, and with it the copy under its maker's id. */
  async lift(trx: Transaction, optOut: Choice): Promise<void> {
    const { userId = null, category, method, address = null } = optOut;
    const held = await this.choicesOf([{ userId, contacts: [{ method, address }] }], trx);
    const ended = held.filter((each) => each.state === 'off' && isSameScope(each, optOut));
    await this.clear(trx, held, ended, () => [{ category, method }]);
  }

  /** The app has turned these scopes off, by user id, which ends each earlier "on" within them. */
  async overrule(trx: Transaction, turnedOff: Map<string, Scope[]>): Promise<void> {
    const users = [...turnedOff].filter(([, scopes]) => scopes.length > 0);
    const held = await this.choices.heldUnder(
      users.map(([userId]) => ({ userId })),
      trx,
    );
    const ended = held.filter(
      (each) =>
        each.state === 'on' &&
        turnedOff.get(each.userId ?? '')?.some((scope) => includes(scope, each)),
    );
    await this.clear(trx, held, ended, ({ userId }) =>
      ended.filter((each) => each.userId === userId),
    );
  }

  /** A new opt-out outranks each earlier "on" and each exception within it. */
  private async endExceptions(trx: Transaction, person: Person, scopes: Scope[]): Promise<void> {
    const exceptions = (await this.everyChoiceOf(person, trx)).filter(
      (each) => each.state !== 'off' && scopes.some((scope) => includes(scope, each)),
    );
    await this.choices.remove(trx, exceptions);
  }

  /** Removes `ended`, and makes an exception where a wider opt-out would still cover a scope. */
  private async clear(
    trx: Transaction,
    held: Choice[],
    ended: Choice[],
    scopesOf: (holder: Holder) => Scope[],
  ): Promise<void> {
    const kept = held.filter((each) => !ended.includes(each));
    const exceptions: Choice[] = [];
    for (const [key, { address, userId }] of new Map(kept.map((each) => [holderKey(each), each]))) {
      const own = kept.filter((each) => holderKey(each) === key);
      for (const { category, method } of scopesOf({ address, userId })) {
        if (closestChoice(own, { category, method })?.state !== 'off') continue;
        const createdAt = this.clock.now();
        exceptions.push({ category, method, address, userId, state: 'default', createdAt });
      }
    }
    await this.choices.remove(trx, ended);
    await this.choices.save(trx, exceptions);
  }

  /** The choices under a person's id and addresses, and their own at addresses that they have left. */
  private async everyChoiceOf(person: Person, trx: Transaction): Promise<Choice[]> {
    const made = person.userId ? await this.choices.madeBy(person.userId, trx) : [];
    const current = new Set(holdersOf(person).map(holderKey));
    const former = made.filter((each) => !current.has(holderKey(each)));
    return [...(await this.choicesOf([person], trx)), ...former];
  }

  private optOut(holder: Holder, { category, method }: Scope, code: Choice['code']): Choice {
    return { ...holder, category, method, state: 'off', code, createdAt: this.clock.now() };
  }
}

function holdersOf({ userId, contacts }: Person): Holder[] {
  const addresses = contacts.flatMap(({ address }) => (address ? { address } : []));
  return userId ? [{ userId }, ...addresses] : addresses;
}

/** Whether turning on `scope` ends this opt-out. At an address, "everything" is `*` on one method. */
function isEndedBy(scope: Scope, optOut: Choice): boolean {
  const isEverything = scope.category === ANY && scope.method === ANY;
  return isEverything ? optOut.category === ANY : isSameScope(scope, optOut);
}
