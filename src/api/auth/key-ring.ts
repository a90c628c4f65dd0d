import { hash as digest, timingSafeEqual } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { SettingRepository } from '../../storage/setting.repository.js';
import { ADMIN, type Caller } from './caller.js';
import { generateKey } from './generate-key.js';
import { isLoopback } from './local-request.js';

/** Knows whose key is whose. */
@Injectable()
export class KeyRing implements OnModuleInit {
  /** No key is set, and only this machine can connect, so none is asked for. */
  readonly open: boolean;
  private readonly keys: { hash: Buffer; caller: Caller }[];

  constructor(
    private readonly settings: Settings,
    private readonly stored: SettingRepository,
  ) {
    const { apiKeys, adminKey, production, host } = settings;
    this.keys = apiKeys.map(({ name, secret }) => ({
      hash: hashOf(secret),
      caller: { name, admin: false },
    }));
    if (adminKey) this.keys.push({ hash: hashOf(adminKey), caller: ADMIN });
    this.open = this.keys.length === 0 && !production && isLoopback(host);
  }

  async onModuleInit(): Promise<void> {
    if (this.open || this.settings.adminKey) return;
    // A key made at the first start stays good when API_KEYS are added later.
    const hash =
      this.keys.length > 0 ? await this.stored.get('admin-key-hash') : await this.ensureAdminKey();
    if (hash) this.keys.push({ hash: Buffer.from(hash, 'hex'), caller: ADMIN });
  }

  /** Compares hashes, and all of them, so that timing shows neither a key's length nor its place. */
  identify(secret: string): Caller | undefined {
    const given = hashOf(secret);
    return this.keys.filter(({ hash }) => timingSafeEqual(hash, given))[0]?.caller;
  }

  private async ensureAdminKey(): Promise<string> {
    const key = generateKey();
    const proposed = hashOf(key).toString('hex');
    const hash = await this.stored.getOrSet('admin-key-hash', proposed);
    if (hash === proposed) {
      // Not through the logger: this must show at any log level, and nowhere but here.
      process.stdout.write(
        `\nAdmin key: ${key}\nIt is shown only this once. To replace it, set ADMIN_KEY.\n\n`,
      );
    }
    return hash;
  }
}

function hashOf(secret: string): Buffer {
  // Asked for a buffer, Node gives each its own memory, which costs more than the hash.
  return Buffer.from(digest('sha256', secret), 'hex');
}
