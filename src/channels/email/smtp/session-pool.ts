// A pool of SMTP connections. nodemailer's own pool cannot force a new connection, shrink, or
// report the relay's extensions.
import type { SmtpSession } from './smtp-session.js';

const SHRINK_MS = 60_000;

/** A place in the pool, with its connection if one has been opened. */
export interface PoolSlot {
  session?: SmtpSession;
}

export class SessionPool {
  /** A stack, so that surplus connections stay idle and time out. */
  private readonly free: PoolSlot[];
  private readonly waiting = new Set<(slot: PoolSlot) => void>();
  private readonly slots: Set<PoolSlot>;
  private closed = false;

  constructor(size: number) {
    this.free = Array.from({ length: size }, () => ({}));
    this.slots = new Set(this.free);
  }

  /** Waits for a free slot. Resolves with undefined if `signal` aborts first. */
  async acquire(signal?: AbortSignal): Promise<PoolSlot | undefined> {
    if (signal?.aborted) return undefined;
    return (
      this.free.pop() ??
      new Promise((resolve) => {
        const settle = (slot?: PoolSlot) => {
          this.waiting.delete(settle);
          signal?.removeEventListener('abort', abort);
          resolve(slot);
        };
        const abort = () => settle();
        this.waiting.add(settle);
        signal?.addEventListener('abort', abort);
      })
    );
  }

  release(slot: PoolSlot): void {
    if (!this.slots.has(slot)) return;
    const [next] = this.waiting;
    if (next) return next(slot);
    if (this.closed) slot.session?.close();
    if (slot.session?.isUsable) this.free.push(slot);
    else this.free.unshift(slot);
  }

  /**
   * Removes the slot from the pool for a minute. Returns `false`, keeping it, if no other is
   * connected.
   */
  shrink(slot: PoolSlot): boolean {
    slot.session?.close();
    if (![...this.slots].some(({ session }) => session?.isUsable)) return false;
    this.slots.delete(slot);
    setTimeout(() => {
      this.slots.add(slot);
      this.release(slot);
    }, SHRINK_MS).unref();
    return true;
  }

  /** Closes idle connections now, and busy ones when their sends finish. */
  close(): void {
    this.closed = true;
    for (const { session } of this.free) session?.close();
  }
}
