import { timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { ADMIN, type Caller } from './caller.js';
import { FirstStartKey } from './first-start-key.js';
import { hashOfKey } from './generate-key.js';
import { isLoopback } from './local-request.js';

/** Maps an API key to the caller that owns it. */
@Injectable()
export class KeyRing {
  /** True when no key is required: none is set, and only this machine can connect. */
  readonly open: boolean;
  private readonly keys: { hash: Buffer; caller: Caller }[];

  constructor(
    private readonly settings: Settings,
    private readonly firstStartKey: FirstStartKey,
  ) {
    const { apiKeys, adminKeys, production, host } = settings;
    const keys = [
      ...apiKeys.map(({ secret, ...caller }) => ({ secret, caller })),
      ...adminKeys.map((secret) => ({ secret, caller: ADMIN })),
    ];
    this.keys = keys.map(({ secret, caller }) => ({ hash: bytesOf(hashOfKey(secret)), caller }));
    this.open = keys.length === 0 && !production && isLoopback(host);
  }

  /**
   * Generates or revokes the first-start admin key. Called once the service listens, so that a
   * failed start does neither.
   */
  async syncFirstStartKey(): Promise<void> {
    if (this.settings.adminKeys.length > 0) return this.firstStartKey.revoke();
    // A key generated at an earlier start stays valid when API_KEYS are added.
    const canSend = this.keys.some(({ caller }) => caller.role !== 'reader');
    if (!this.open && !canSend) await this.firstStartKey.makeIfAbsent();
  }

  /** Compares every hash, so that timing reveals neither a key's length nor its position. */
  async identify(secret: string): Promise<Caller | undefined> {
    const presentedHash = bytesOf(hashOfKey(secret));
    const known = this.keys.filter(({ hash }) => timingSafeEqual(hash, presentedHash))[0]?.caller;
    if (known || this.open || this.settings.adminKeys.length > 0) return known;
    const stored = await this.firstStartKey.hash();
    return stored && timingSafeEqual(bytesOf(stored), presentedHash) ? ADMIN : undefined;
  }
}

function bytesOf(hash: string): Buffer {
  return Buffer.from(hash, 'hex');
}
