import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import pg from 'pg';
import { Signals } from '../signals.js';
import type { Reader } from '../transaction.js';
import { clientOptions, QUERY_TIMEOUT_MS, type Target } from './pool.js';

const GATHER_MS = 20;
const GAP_INTERVAL_MS = 1000;
const CHECK_INTERVAL_MS = 5000;
const PROBE_WAIT_MS = 2000;
/** Probes are rare, since each one through a transaction pooler leaves a warning in its log. */
const PROBE_INTERVAL_MS = 60_000;

/** Carries signals between the replicas of one installation, with NOTIFY and LISTEN. */
export class PostgresSignals extends Signals {
  private readonly sender = randomBytes(6).toString('hex');
  private readonly channel: string;
  private readonly unsent = new Set<string>();
  private readonly stopper = new AbortController();
  private sending = false;
  private hearing = false;
  private gaps?: NodeJS.Timeout;
  private listener?: pg.Client;

  constructor(
    private readonly target: Target,
    schema: string,
    private readonly database: Reader,
  ) {
    super();
    // A channel belongs to the whole database, and its name is at most 63 bytes.
    this.channel = `nest_notify_${createHash('sha256').update(schema).digest('hex').slice(0, 16)}`;
  }

  override send(topic: string, payload: string): void {
    super.send(topic, payload);
    this.unsent.add(`${this.sender} ${topic} ${payload}`);
    if (!this.sending) void this.flush();
  }

  override listen(topic: string, hear: (payload: string) => void, onGap?: () => void): void {
    super.listen(topic, hear, onGap);
    if (this.gaps) return;
    this.gaps = setInterval(() => this.hearing || this.reportGap(), GAP_INTERVAL_MS);
    void this.keepListening();
  }

  close(): void {
    this.stopper.abort();
    clearInterval(this.gaps);
    this.hangUp();
  }

  /** The first signal goes at once, and those that follow closely share a statement. */
  private async flush(): Promise<void> {
    this.sending = true;
    while (this.unsent.size > 0) {
      const messages = [...this.unsent];
      this.unsent.clear();
      await this.notify(this.channel, messages).catch(() => {});
      await this.pause(GATHER_MS);
    }
    this.sending = false;
  }

  /** In a statement of its own, since a NOTIFY inside a write would make all commits take turns. */
  private notify(channel: string, messages: string[]) {
    return sql`select set_config('synchronous_commit', 'off', true), pg_notify(${channel}, message)
               from unnest(${messages}::text[]) as message`.execute(this.database.sql);
  }

  private async keepListening(): Promise<void> {
    while (!this.stopper.signal.aborted) {
      const waitMs = await this.check().catch(() => {
        this.hangUp();
        return CHECK_INTERVAL_MS;
      });
      await this.pause(waitMs);
    }
  }

  /** Resolves with the time until the next check. */
  private async check(): Promise<number> {
    const listener = this.listener ?? (await this.connect());
    if (!this.hearing && !(await this.hearsProbe(listener))) {
      this.hangUp();
      return PROBE_INTERVAL_MS;
    }
    // Repeating LISTEN is harmless, and finds a connection that has died in silence.
    await listener.query(`listen ${this.channel}`);
    if (!this.hearing) this.reportGap();
    this.hearing = this.listener === listener;
    return CHECK_INTERVAL_MS;
  }

  /** Tests that a signal arrives, since a transaction pooler accepts LISTEN and forwards nothing. */
  private async hearsProbe(listener: pg.Client): Promise<boolean> {
    const channel = `probe_${this.sender}`;
    const heard = new Promise<boolean>((resolve) =>
      listener.once('notification', () => resolve(true)),
    );
    await listener.query(`listen ${channel}`);
    await this.notify(channel, ['']);
    return Promise.race([heard, this.pause(PROBE_WAIT_MS).then(() => false)]);
  }

  private async connect(): Promise<pg.Client> {
    const options = { ...clientOptions(this.target), query_timeout: QUERY_TIMEOUT_MS };
    const listener = (this.listener = new pg.Client(options));
    listener.on('notification', ({ payload: message = '' }) => {
      const [, sender, topic, payload = ''] = /^(\S+) (\S+) (.*)$/s.exec(message) ?? [];
      if (topic && sender !== this.sender) this.deliver(topic, payload);
    });
    listener.on('error', () => this.listener === listener && this.hangUp());
    await listener.connect();
    return listener;
  }

  private hangUp(): void {
    this.listener?.end().catch(() => {});
    this.listener = undefined;
    this.hearing = false;
  }

  private pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.stopper.signal }).catch(() => {});
  }
}
