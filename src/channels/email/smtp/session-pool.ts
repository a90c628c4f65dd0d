// A pool of SMTP connections. nodemailer's own pool cannot force a new connection, shrink, or
// report the relay's extensions.
import type { SmtpSession } from './smtp-session.js';

const CROWDED_MS = 60_000;

/** A place in the pool, with its connection if one has been opened. */
export interface Seat {
  session?: SmtpSession;
}

export class SessionPool {
  /** A stack, so that surplus connections stay idle and time out. */
  private readonly free: Seat[];
  private readonly waiting = new Set<(seat: Seat) => void>();
  private readonly seats: Set<Seat>;
  private closed = false;

  constructor(size: number) {
    this.free = Array.from({ length: size }, () => ({}));
    this.seats = new Set(this.free);
  }

  /** Waits for a free slot. Resolves with undefined if `signal` aborts first. */
  async take(signal?: AbortSignal): Promise<Seat | undefined> {
    if (signal?.aborted) return undefined;
    return (
      this.free.pop() ??
      new Promise((resolve) => {
        const give = (seat?: Seat) => {
          this.waiting.delete(give);
          signal?.removeEventListener('abort', abort);
          resolve(seat);
        };
        const abort = () => give();
        this.waiting.add(give);
        signal?.addEventListener('abort', abort);
      })
    );
  }

  giveBack(seat: Seat): void {
    if (!this.seats.has(seat)) return;
    const [next] = this.waiting;
    if (next) return next(seat);
    if (this.closed) seat.session?.close();
    if (seat.session?.isUsable) this.free.push(seat);
    else this.free.unshift(seat);
  }

  /**
   * Removes the slot from the pool for a minute. Returns `false`, keeping it, if no other is
   * connected.
   */
  shrink(seat: Seat): boolean {
    seat.session?.close();
    if (![...this.seats].some(({ session }) => session?.isUsable)) return false;
    this.seats.delete(seat);
    setTimeout(() => {
      this.seats.add(seat);
      this.giveBack(seat);
    }, CROWDED_MS).unref();
    return true;
  }

  /** Closes idle connections now, and busy ones when their sends finish. */
  close(): void {
    this.closed = true;
    for (const { session } of this.free) session?.close();
  }
}
