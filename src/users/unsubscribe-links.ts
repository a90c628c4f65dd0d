import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { InvalidInputError } from '../notification/errors.js';
import type { User } from '../notification/user.js';
import type { Target } from '../notification/records.js';
import { SettingRepository } from '../storage/setting.repository.js';

const CIPHER = 'aes-256-gcm';
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** What one link turns off. It needs no stored profile, and no record of the mail it came in. */
export interface Subscription {
  category: string;
  method: string;
  address: string | null;
  userId: string | null;
}

/** Links are encrypted as well as signed, so that one in a proxy's log gives no address away. */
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

  /** For the email among the targets, or else the first of them. */
  create(category: string, user: User, targets: Target[]): string | undefined {
    const reachable = targets.filter(({ unreachable }) => !unreachable);
    const email = reachable.find(({ method }) => method === 'email');
    const { production, publicUrl = production ? undefined : this.localUrl } = this.settings;
    if (email && !publicUrl) {
      const message = 'Email with a category needs an unsubscribe link; set PUBLIC_URL';
      throw InvalidInputError.at('category', message, 'public_url_not_configured');
    }
    const target = email ?? reachable[0];
    if (!publicUrl || !target || (!target.to && !user.id)) return undefined;

    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv(CIPHER, this.key, iv);
    const plain = JSON.stringify([category, target.method, target.to, user.id ?? null]);
    const sealed = Buffer.concat([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    return `${publicUrl}/unsubscribe/${sealed.toString('base64url')}`;
  }

  /** Gives nothing for a token that this service did not make. */
  read(token: string): Subscription | undefined {
    const sealed = Buffer.from(token, 'base64url');
    if (sealed.toString('base64url') !== token) return undefined;
    try {
      const iv = sealed.subarray(0, IV_BYTES);
      const decipher = createDecipheriv(CIPHER, this.key, iv, { authTagLength: TAG_BYTES });
      decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
      const body = sealed.subarray(IV_BYTES, -TAG_BYTES);
      const plain = Buffer.concat([decipher.update(body), decipher.final()]).toString();
      const [category, method, address, userId] = JSON.parse(plain) as [
        string,
        string,
        string | null,
        string | null,
      ];
      return { category, method, address, userId };
    } catch {
      return undefined;
    }
  }
}
