import { Injectable } from '@nestjs/common';
import { SettingRepository } from '../../storage/setting.repository.js';
import { generateKey, hashOfKey } from './generate-key.js';

/** The admin key of an installation that has no ADMIN_KEY. The store holds its hash. */
@Injectable()
export class FirstStartKey {
  private reading?: Promise<string | undefined>;
  private lastRead?: string;

  constructor(private readonly stored: SettingRepository) {}

  /** Not cached, so that a replaced key stops working at once on every replica. */
  hash(): Promise<string | undefined> {
    // Concurrent requests share one read. In a database outage the last hash read is used, so that
    // the key still works for /metrics.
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
    // Bypasses the logger: the key must show at any log level, and only on standard output.
    process.stdout.write(
      `\nAdmin key: ${key}\nIt is shown only this once. If it is lost, run: nest-notify reset-admin-key\n\n`,
    );
  }

  revoke(): Promise<void> {
    return this.stored.remove('admin-key-hash');
  }
}
