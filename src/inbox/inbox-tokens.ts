import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock, iso } from '../notification/clock.js';
import { SettingRepository } from '../storage/setting.repository.js';
import type { InboxToken } from './inbox.schema.js';

/** Distinguishes a token from an API key, for people and for secret scanners. */
const PREFIX = 'nni_';

/** What a token allows: one user's inbox, until a time. */
export interface InboxGrant {
  userId: string;
  expiresAt: number;
}

/**
 * Issues and verifies inbox tokens, which are signed and not stored. The secret is in the database,
 * so every replica accepts them.
 */
@Injectable()
export class InboxTokens implements OnModuleInit {
  private secret = randomBytes(32).toString('base64');

  constructor(
    private readonly stored: SettingRepository,
    private readonly clock: Clock,
  ) {}

  async onModuleInit(): Promise<void> {
    this.secret = await this.stored.getOrSet('inbox-secret', this.secret);
  }

  issue(userId: string, ttlSeconds: number): InboxToken {
    const expiresAt = this.clock.now() + ttlSeconds * 1000;
    const claims = Buffer.from(JSON.stringify({ userId, expiresAt } satisfies InboxGrant));
    return { token: this.signed(PREFIX + claims.toString('base64url')), expiresAt: iso(expiresAt) };
  }

  /** Returns undefined if the signature is not valid. The caller must check the grant's expiry. */
  read(token: string): InboxGrant | undefined {
    const [claims = ''] = token.split('.', 1);
    const [presented, expected] = [Buffer.from(token), Buffer.from(this.signed(claims))];
    if (presented.length !== expected.length || !timingSafeEqual(presented, expected))
      return undefined;
    return JSON.parse(
      Buffer.from(claims.slice(PREFIX.length), 'base64url').toString(),
    ) as InboxGrant;
  }

  private signed(claims: string): string {
    return `${claims}.${createHmac('sha256', this.secret).update(claims).digest('base64url')}`;
  }
}
