import { sql } from 'kysely';
import pg from 'pg';
import type { Reader } from '../database.js';
import { CONNECT_TIMEOUT_MS, QUERY_TIMEOUT_MS } from './pool.js';

const CHANNEL = 'nest_notify_wake';
const CHECK_INTERVAL_MS = 5000;

/** Tells every replica at once that a lane has work. Losing a signal only costs a poll's delay. */
export class WakeSignal {
  private readonly unsent = new Set<string>();
  private sending = false;
  private listener?: pg.Client;
  private checks?: NodeJS.Timeout;

  constructor(
    private readonly url: string,
    private readonly database: Reader,
  ) {}

  /** Sent after the commit, since a NOTIFY inside it would make all commits take turns. */
  send(lane: string): void {
    this.unsent.add(lane);
    if (!this.sending) void this.flush();
  }

  async listen(wake: (lane: string) => void): Promise<void> {
    await this.keepListening(wake);
    this.checks = setInterval(() => void this.keepListening(wake), CHECK_INTERVAL_MS);
  }

  close(): void {
    clearInterval(this.checks);
    this.hangUp();
  }

  private async flush(): Promise<void> {
    this.sending = true;
    while (this.unsent.size > 0) {
      const lanes = [...this.unsent];
      this.unsent.clear();
      await sql`select set_config('synchronous_commit', 'off', true), pg_notify(${CHANNEL}, lane)
                from unnest(${lanes}::text[]) as lane`
        .execute(this.database.sql)
        .catch(() => {});
    }
    this.sending = false;
  }

  /** Repeating LISTEN is harmless, and finds a connection that has died in silence. */
  private async keepListening(wake: (lane: string) => void): Promise<void> {
    try {
      const listener = this.listener ?? (await this.connect(wake));
      await listener.query(`listen ${CHANNEL}`);
    } catch {
      this.hangUp();
    }
  }

  private async connect(wake: (lane: string) => void): Promise<pg.Client> {
    const listener = (this.listener = new pg.Client({
      connectionString: this.url,
      application_name: 'nest-notify',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
    }));
    listener.on('notification', ({ payload }) => payload && wake(payload));
    listener.on('error', () => this.listener === listener && this.hangUp());
    await listener.connect();
    return listener;
  }

  private hangUp(): void {
    this.listener?.end().catch(() => {});
    this.listener = undefined;
  }
}
