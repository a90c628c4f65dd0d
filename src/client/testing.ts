import { FakeService, type ReceivedCall, type SentRequest } from './fake-service.js';
import { NotifyClient } from './notify-client.js';
import type { ProblemDetails } from './server-types.js';

export type { ReceivedCall, SentRequest };

/**
 * A `NotifyClient` for the caller's own tests. It needs no service, and keeps what would have been
 * sent. It does not check requests or render templates; a service with SANDBOX=true does both.
 */
export class FakeNotifyClient extends NotifyClient {
  readonly #service: FakeService;

  constructor() {
    const service = new FakeService();
    super({ baseUrl: 'http://notify.invalid', fetch: service.fetch, retries: 0 });
    this.#service = service;
  }

  /** Each accepted request as JSON, oldest first. One that repeats an idempotency key is not added. */
  get sent(): SentRequest[] {
    return this.#service.accepted.map(({ request }) => request);
  }

  /** Every call that was made, such as to cancel or to store a user. */
  get calls(): ReceivedCall[] {
    return [...this.#service.calls];
  }

  /** What was sent to this user id, email address or phone number. */
  sentTo(who: string | number): SentRequest[] {
    return this.sent.filter(({ user }) =>
      [user.id, user.email, user.phone].some((name) => String(name ?? '') === String(who)),
    );
  }

  /** Makes the next call throw a `NotifyApiError`: by default, that of a service that is down. */
  failNext(problem: Partial<Pick<ProblemDetails, 'status' | 'code' | 'detail'>> = {}): void {
    const { status = 503, code = 'storage_unavailable', detail = 'Failed by the test' } = problem;
    this.#service.failures.push({ status, code, detail });
  }

  /** Forgets everything, as between two tests. */
  reset(): void {
    const { accepted, calls, failures } = this.#service;
    for (const list of [accepted, calls, failures]) list.length = 0;
  }
}
