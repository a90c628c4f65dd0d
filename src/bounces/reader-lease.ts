import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import { SettingRepository } from '../storage/setting.repository.js';

const NAME = 'bounce-reader';
const LEASE_MS = 60_000;

/** How far a mailbox has been read. */
export interface Bookmark {
  mailbox: string;
  uid: number;
}

interface Lease {
  holder?: string;
  until?: number;
  bookmark?: Bookmark;
}

/** A lease that lets one replica at a time read the mailbox, and stores how far it has read. */
@Injectable()
export class ReaderLease {
  private readonly self = randomUUID();

  constructor(
    private readonly database: Database,
    private readonly stored: SettingRepository,
    private readonly clock: Clock,
  ) {}

  /**
   * Takes or renews the lease, and saves any bookmark. Returns undefined if another replica holds
   * it.
   */
  hold(bookmark?: Bookmark): Promise<Lease | undefined> {
    return this.change({ until: this.clock.now() + LEASE_MS, ...(bookmark && { bookmark }) });
  }

  async release(): Promise<void> {
    await this.change({ until: 0 });
  }

  private async change(changes: Lease): Promise<Lease | undefined> {
    const json = (await this.stored.get(NAME)) ?? (await this.stored.getOrSet(NAME, '{}'));
    const before = JSON.parse(json) as Lease;
    if (this.isHeldByOther(before)) return undefined;
    const after = { ...before, holder: this.self, ...changes };
    return (await this.stored.replace(NAME, json, JSON.stringify(after))) ? after : undefined;
  }

  private isHeldByOther({ holder, until = 0 }: Lease): boolean {
    const leftMs = until - this.clock.now();
    // Ignore a lease that ends too far ahead: it was taken while a clock was wrong.
    return this.database.shared && holder !== this.self && leftMs > 0 && leftMs < 2 * LEASE_MS;
  }
}
