// nodemailer's own pool cannot be asked for a new connection, made smaller, or asked what the relay
// supports, so this one holds its connections directly.
import type { SmtpSession } from './smtp-session.js';

const CROWDED_MS = 60_000;

/** The right to one connection, and that connection while it is open. */
export interface Seat {
  session?: SmtpSession;
}

export class SessionPool {
  /** The last to be freed is used first, so that the connections that are not needed time out. */
  private readonly free: Seat[];
  private readonly waiting = new Set<(seat: Seat) => void>();
  private readonly seats: Set<Seat>;
  private closed = false;

  constructor(size: number) {
    this.free = Array.from({ length: size }, () => ({}));
    this.seats = new Set(this.free);
  }

  /** Resolves with nothing if `signal` aborts first. */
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

  /** Does without this seat for a while. `false` if no other has a connection to wait for. */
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

  /** Sends in progress finish first. */
  close(): void {
    this.closed = true;
    for (const { session } of this.free) session?.close();
  }
}
