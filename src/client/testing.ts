import type { Failure, Sent } from './fake/accepted.js';
import { FakeService, type ReceivedCall } from './fake/service.js';
import { NotifyClient } from './notify-client.js';
import type { BroadcastBody, NotifyBody } from './server-types.js';

export type { ReceivedCall };
export type SentRequest = Sent<NotifyBody>;
export type SentBroadcast = Sent<BroadcastBody>;

/**
 * A `NotifyClient` for the caller's own tests. It needs no service, and keeps what would have been
 * sent. It does not check requests or render templates; a service with SANDBOX=true does both.
 */
export class FakeNotifyClient extends NotifyClient {
  #service = new FakeService();

  constructor() {
    super({
      baseUrl: 'http://notify.invalid',
      fetch: (url, init) => this.#service.fetch(new Request(url, init)),
      retries: 0,
    });
  }

  /** Each accepted request as JSON, oldest first. One that repeats an idempotency key is not added. */
  get sent(): SentRequest[] {
    return this.#service.notifications.requests;
  }

  /** Each accepted broadcast as JSON, oldest first. */
  get broadcasts(): SentBroadcast[] {
    return this.#service.broadcasts.requests;
  }

  /** Every call that was made, such as to cancel or to store a user. */
  get calls(): ReceivedCall[] {
    return [...this.#service.calls];
  }

  /** What was sent to this user id, email address or phone number. */
  sentTo(who: string | number): SentRequest[] {
    return this.sent.filter(({ user }) =>
      [user.id, user.email, user.phone].some((name) => name?.toString() === String(who)),
    );
  }

  /** Makes the next call throw a `NotifyApiError`: by default, that of a service that is down. */
  failNext(problem: Partial<Failure> = {}): void {
    const { status = 503, code = 'storage_unavailable', detail = 'Failed by the test' } = problem;
    this.#service.failures.push({ status, code, detail });
  }

  /** Forgets everything, as between two tests. */
  reset(): void {
    this.#service = new FakeService();
  }
}
