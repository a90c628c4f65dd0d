import { randomBytes } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { InvalidInputError } from '../notification/errors.js';
import type { Content, Target } from '../notification/records.js';
import type { User } from '../notification/user.js';
import { SettingRepository } from '../storage/setting.repository.js';
import { hasOwnAddress, type Contact, type Person } from './person.js';
import { seal, unseal } from './sealed-token.js';

/** The purpose that each kind of token is sealed for. The first must stay empty, for old links. */
const UNSUBSCRIBE = '';
const PREFERENCES = 'preferences';

type SealedSubscription = [string, string, string | null, string | null, string?];
type SealedPerson = [string | null, [string, string | null][], string?];

/** What one link turns off. */
export interface Subscription extends Contact {
  category: string;
  userId: string | null;
  locale?: string;
}

/** Makes and reads unsubscribe and preference links. A link needs no stored profile or message. */
@Injectable()
export class UnsubscribeLinks implements OnModuleInit {
  /** Stands in for PUBLIC_URL in development, once the port is known. */
  localUrl?: string;
  private key = Buffer.alloc(0);

  constructor(
    private readonly stored: SettingRepository,
    private readonly settings: Settings,
  ) {}

  async onModuleInit(): Promise<void> {
    const secret = await this.stored.getOrSet('link-secret', randomBytes(32).toString('base64'));
    this.key = Buffer.from(secret, 'base64');
  }

  get baseUrl(): string | undefined {
    const { production, publicUrl } = this.settings;
    return publicUrl ?? (production ? undefined : this.localUrl);
  }

  /** The unsubscribe link for the email among the targets, or else for the first target. */
  create(category: string, user: User, targets: Target[]): string | undefined {
    const reachable = targets.filter(({ unreachable }) => !unreachable);
    const email = reachable.find(({ method }) => method === 'email');
    if (email && !this.baseUrl) {
      const message = 'Email with a category needs an unsubscribe link; set PUBLIC_URL';
      throw InvalidInputError.at('category', message, 'public_url_not_configured');
    }
    const target = email ?? reachable[0];
    if (!this.baseUrl || !target || (!target.to && !user.id)) return undefined;

    const { method, to: address } = target;
    const token = this.tokenFor({
      category,
      method,
      address,
      userId: user.id ?? null,
      locale: user.locale,
    });
    return `${this.baseUrl}/unsubscribe/${token}`;
  }

  /**
   * The content with an unsubscribe link for this delivery's own channel and address. All deliveries
   * share one rendered message, whose link is for one of them as it was planned.
   */
  forDelivery(content: Content, { method, to }: Target): Content {
    const token = content.unsubscribeUrl?.split('/').at(-1);
    const link = token && this.read(token);
    if (!link || (link.method === method && link.address === to) || !(to ?? link.userId))
      return content;
    const own = this.tokenFor({ ...link, method, address: to });
    return JSON.parse(JSON.stringify(content).replaceAll(token, own)) as Content;
  }

  /** Returns undefined for a token that this service did not make. */
  read(token: string): Subscription | undefined {
    const fields = unseal(this.key, UNSUBSCRIBE, token) as SealedSubscription | undefined;
    if (!fields) return undefined;
    const [category, method, address, userId, locale] = fields;
    return { category, method, address, userId, locale };
  }

  preferencesUrl({ id, locale }: User, targets: Target[]): string | undefined {
    const contacts = targets
      .filter(({ unreachable }) => !unreachable)
      .map(({ method, to }) => ({ method, address: to }));
    const token = this.baseUrl && this.preferencesToken({ userId: id ?? null, contacts, locale });
    return token && `${this.baseUrl}/preferences/${token}`;
  }

  /** Returns undefined for a person with no id and no address under which to store a choice. */
  preferencesToken({ userId, contacts, locale }: Person): string | undefined {
    const addresses = new Map<string, string | null>();
    for (const { method, address } of contacts) {
      if (hasOwnAddress(method)) addresses.set(method, address);
      else if (userId) addresses.set(method, null);
    }
    if (addresses.size === 0 && !userId) return undefined;
    const fields: SealedPerson = [userId, [...addresses]];
    if (locale) fields.push(locale);
    return seal(this.key, PREFERENCES, fields);
  }

  readPreferencesToken(token: string): Person | undefined {
    const fields = unseal(this.key, PREFERENCES, token) as SealedPerson | undefined;
    if (!fields) return undefined;
    const [userId, addresses, locale] = fields;
    return {
      userId,
      contacts: addresses.map(([method, address]) => ({ method, address })),
      locale,
    };
  }

  private tokenFor({ category, method, address, userId, locale }: Subscription): string {
    const fields: SealedSubscription = [category, method, address, userId];
    if (locale) fields.push(locale);
    return seal(this.key, UNSUBSCRIBE, fields);
  }
}
