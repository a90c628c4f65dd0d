import { inspect } from 'node:util';
import { Logger } from '@nestjs/common';
import { SendError } from '../../src/notification/errors.js';
import { TestClock } from './test-clock.js';
import { until } from './until.js';

const BODY = 'Your code is 480913, tell nobody';
const TIMEOUT_MS = 600_000;

export interface ProviderUnderTest {
  /** A strategy with this one provider, built with the options that `setup` was given. */
  strategy;
  /** Someone with exactly one address that the provider reaches. */
  user;
  /** How many messages the fake has taken in full, answered or not. */
  received(): number;
  /**
   * Sets how the fake treats what comes next. `down` stops listening; `hang` takes the whole
   * message, counts it and never answers; the others refuse it in the provider's own way.
   */
  behave(kind: 'rejected' | 'retryable' | 'misconfigured' | 'down' | 'hang'): unknown;
  /** Credentials, in every form in which they travel. Read after the send. */
  secrets: string[];
  /** Closes the strategy and the fake, also after `down`. */
  close(): unknown;
}

/** What every provider must do. `name` is the one it reports; `setup` runs before each test. */
export function describeProviderContract(
  name: string,
  setup: (options: { clock; sendTimeoutMs }) => Promise<ProviderUnderTest>,
) {
  describe(`${name} keeps the provider contract`, () => {
    let subject: ProviderUnderTest;
    let clock, attempts, logged;

    beforeEach(async () => {
      clock = new TestClock();
      attempts = [];
      logged = [];
      const keep = (...entry) => logged.push(entry);
      Logger.overrideLogger({ log: keep, error: keep, warn: keep, debug: keep, verbose: keep });
      subject = await setup({ clock, sendTimeoutMs: TIMEOUT_MS });
    });

    afterEach(() => subject.close());

    /** Resolves with the result or the error, once sure that neither it nor the log leaks. */
    async function send(options = {}) {
      const onAttempt = (attempt) => attempts.push(attempt);
      const outcome = await subject.strategy
        .send(subject.user, BODY, { onAttempt, ...options })
        .catch((error) => error);
      const visible = inspect({ outcome, attempts, logged }, { depth: null, showHidden: true });
      for (const secret of [BODY, ...subject.secrets]) expect(visible).not.toContain(secret);
      return outcome;
    }

    function expectFailure(outcome, kind) {
      expect(outcome).toBeInstanceOf(SendError);
      expect(outcome.kind).toBe(kind);
      expect(outcome.reason).toEqual({
        code: expect.stringMatching(/^\w+$/),
        message: expect.stringMatching(/^.{1,500}$/),
      });
      expect(attempts).toMatchObject([{ provider: name, outcome: kind, error: outcome.reason }]);
    }

    it('sends once and says who took it', async () => {
      expect(await send()).toMatchObject({ provider: name });
      expect(attempts).toMatchObject([{ provider: name, outcome: 'sent', error: null }]);
      expect(subject.received()).toBe(1);
    });

    it.each(['rejected', 'retryable', 'misconfigured'] as const)(
      'reports a refusal that is %s',
      async (kind) => {
        await subject.behave(kind);
        expectFailure(await send(), kind);
        expect(subject.received()).toBe(0);
      },
    );

    it('logs wrong credentials loudly', async () => {
      await subject.behave('misconfigured');
      await send();
      expect(inspect(logged)).toContain(`${name} is misconfigured`);
    });

    it('reports a refused connection as retryable', async () => {
      await subject.behave('down');
      expectFailure(await send(), 'retryable');
    });

    it('is uncertain when the deadline passes after the body, and does not resend', async () => {
      await subject.behave('hang');
      const outcome = send();
      await until(() => subject.received() > 0);
      clock.advance(TIMEOUT_MS);
      expectFailure(await outcome, 'uncertain');
      expect(subject.received()).toBe(1);
    });

    it('lets go at once when the caller aborts', async () => {
      await subject.behave('hang');
      const caller = new AbortController();
      const outcome = send({ signal: caller.signal });
      await until(() => subject.received() > 0);
      caller.abort();
      expectFailure(await outcome, 'uncertain');
    });
  });
}
