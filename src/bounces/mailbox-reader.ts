import { Injectable, Logger } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { BackgroundWork } from '../outbox/maintenance/background-work.js';
import { Bounces } from './bounces.js';
import { ImapMailbox, MailboxUnavailableError } from './imap-mailbox.js';
import { ReaderLease, type Bookmark } from './reader-lease.js';

const DAY_MS = 86_400_000;
/** How often the lease is renewed, and the mailbox polled even if it announced no new mail. */
const POLL_MS = 15_000;
/** The longest backoff. It is long because servers lock an account after many failed logins. */
const MAX_PAUSE_MS = 10 * 60_000;
/** Fetches of one mail before it is skipped, so that those behind it are read. */
const MAX_TRIES = 3;
/** Replaces `MAX_TRIES` when the server calls the failure temporary: about an hour of polling. */
const MAX_TRIES_IF_TEMPORARY = 240;

/** Reads the reports in the mailbox at `BOUNCE_IMAP_URL`, on one replica at a time. */
@Injectable()
export class MailboxReader extends BackgroundWork {
  private readonly logger = new Logger(MailboxReader.name);
  private failing?: { uid: number; tries: number };

  constructor(
    private readonly bounces: Bounces,
    private readonly lease: ReaderLease,
    settings: Settings,
    private readonly clock: Clock,
  ) {
    super(settings);
  }

  protected async run(): Promise<void> {
    const account = this.settings.bounceMailbox;
    if (!account) return;
    let failures = 0;
    while (!this.stopping.aborted) {
      let mailbox: ImapMailbox | undefined;
      try {
        if (await this.lease.hold()) mailbox = await ImapMailbox.open(account, this.stopping);
        while (mailbox?.isOpen && (await this.poll(mailbox))) failures = 0;
      } catch (error) {
        failures++;
        if (!this.stopping.aborted)
          this.logger.warn(`Bounces are not read: ${(error as Error).message}`);
      }
      mailbox?.close();
      await this.clock.sleep(
        Math.min(POLL_MS * 2 ** Math.max(failures - 1, 0), MAX_PAUSE_MS),
        this.stopping,
      );
    }
    await this.lease.release().catch(() => {});
  }

  /**
   * Reads new mail, then waits for more. Resolves with false if this replica has lost the lease.
   */
  private async poll(mailbox: ImapMailbox): Promise<boolean> {
    const lease = await this.lease.hold();
    if (!lease) return false;
    const wakeUp = new AbortController();
    const unwatch = mailbox.watch(() => wakeUp.abort());
    try {
      if (!(await this.readAfter(lease.bookmark, mailbox))) return false;
      if (!wakeUp.signal.aborted) mailbox.listen();
      await this.clock.sleep(POLL_MS, wakeUp.signal);
      return true;
    } finally {
      unwatch();
    }
  }

  private async readAfter(bookmark: Bookmark | undefined, mailbox: ImapMailbox): Promise<boolean> {
    const last = bookmark?.mailbox === mailbox.id ? bookmark.uid : 0;
    // No older report can be about a notification that is still kept. IMAP counts whole days.
    const since = new Date(
      Math.max(this.clock.now() - (this.settings.retentionDays + 1) * DAY_MS, 0),
    );
    for (const uid of await mailbox.uidsAfter(last, since)) {
      if (!mailbox.isOpen) break;
      let mail: Buffer | undefined;
      try {
        mail = await mailbox.fetchStart(uid);
      } catch (error) {
        if (this.stopping.aborted || !this.shouldSkip(uid, error as Error)) break;
      }
      this.failing = undefined;
      if (mail && (await this.bounces.read(mail)).matched > 0) await mailbox.markRead(uid);
      if (!(await this.lease.hold({ mailbox: mailbox.id, uid }))) return false;
    }
    return true;
  }

  /** Counts and logs a failed fetch. A lost connection counts too: Dovecot hangs up on a damaged mail. */
  private shouldSkip(uid: number, error: Error): boolean {
    const tries = (this.failing?.uid === uid ? this.failing.tries : 0) + 1;
    this.failing = { uid, tries };
    const skip =
      tries >= (error instanceof MailboxUnavailableError ? MAX_TRIES_IF_TEMPORARY : MAX_TRIES);
    const verdict = skip ? `is skipped after ${tries} tries` : 'will be tried again';
    this.logger.warn(`The mail with UID ${uid} cannot be read, and ${verdict}: ${error.message}`);
    return skip;
  }
}
