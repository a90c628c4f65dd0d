import { Injectable } from '@nestjs/common';
import { SettingRepository } from '../../storage/setting.repository.js';
import { generateKey, hashOfKey } from './generate-key.js';

/** The admin key of an installation that has no ADMIN_KEY. The store holds its hash. */
@Injectable()
export class FirstStartKey {
  private reading?: Promise<string | undefined>;
  private lastRead?: string;

  constructor(private readonly stored: SettingRepository) {}

  /** Read each time, so that a replaced key is dead at once on every replica. */
  hash(): Promise<string | undefined> {
    // Requests that arrive together share one read. In an outage the key still opens /metrics.
    return (this.reading ??= this.stored
      .get('admin-key-hash')
      .then(
        (hash) => (this.lastRead = hash),
        () => this.lastRead,
      )
      .finally(() => (this.reading = undefined)));
  }

  async makeIfAbsent(): Promise<void> {
    const key = generateKey();
    const proposed = hashOfKey(key);
    this.lastRead = await this.stored.getOrSet('admin-key-hash', proposed);
    if (this.lastRead !== proposed) return;
    // Not through the logger: this must show at any log level, and nowhere but here.
    process.stdout.write(
      `\nAdmin key: ${key}\nIt is shown only this once. If it is lost, run: nest-notify reset-admin-key\n\n`,
    );
  }

  revoke(): Promise<void> {
    return this.stored.remove('admin-key-hash');
  }
}
