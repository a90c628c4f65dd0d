import type { Clock } from '../../../notification/clock.js';
import type { SendError } from '../../../notification/errors.js';
import { notSent, timedOut, type Answer } from '../../http/exchange.js';
import { ApnsConnection, type ApnsRequest } from './apns-connection.js';

interface Waiter {
  start(connection: ApnsConnection): void;
  fail(error: SendError): void;
}

/**
 * Keeps one connection to APNs and replaces it when it ends. Requests over the stream limit wait
 * here, not inside Node, so that they are known to be unsent and can move to the next connection.
 */
export class ApnsClient {
  private readonly waiting = new Set<Waiter>();
  private connection?: ApnsConnection;

  constructor(
    private readonly origin: string,
    private readonly clock: Clock,
  ) {}

  post(request: ApnsRequest): Promise<Answer> {
    const { signal } = request;
    if (signal?.aborted) return Promise.reject(timedOut('APNs', false));
    return new Promise((resolve, reject) => {
      const leaveQueue = () => {
        this.waiting.delete(waiter);
        signal?.removeEventListener('abort', abort);
      };
      const waiter: Waiter = {
        start: (connection) => {
          leaveQueue();
          resolve(connection.post(request));
        },
        fail: (error) => {
          leaveQueue();
          reject(error);
        },
      };
      const abort = () => {
        waiter.fail(timedOut('APNs', false));
        if (this.waiting.size === 0 && this.connection?.isUnused) this.reconnect();
      };
      signal?.addEventListener('abort', abort);
      this.waiting.add(waiter);
      this.dispatch();
    });
  }

  /** Later requests take a new connection; those under way finish on the old one. */
  reconnect(): void {
    this.connection?.retire();
    this.connection = undefined;
    this.dispatch();
  }

  close(): void {
    for (const waiter of this.waiting) waiter.fail(notSent('APNs'));
    this.reconnect();
  }

  private dispatch(): void {
    if (this.connection?.retired) {
      const { failure } = this.connection;
      this.connection = undefined;
      // Fail the waiters, since reconnecting at once would spin while APNs is unreachable.
      if (failure) for (const waiter of this.waiting) waiter.fail(failure);
    }
    for (const waiter of this.waiting) {
      this.connection ??= new ApnsConnection(this.origin, this.clock, () => this.dispatch());
      if (!this.connection.hasRoom) return;
      waiter.start(this.connection);
    }
  }
}
