import { TestClock } from '../../test/support/test-clock.js';
import { SendError } from '../notification/errors.js';
import { CircuitBreaker } from './circuit-breaker.js';

const COOLDOWN_MS = 60_000;
const failure = (kind = 'retryable', details = {}) => new SendError(kind, 'down', 'Down', details);

let clock, breaker;

beforeEach(() => {
  clock = new TestClock();
  breaker = new CircuitBreaker(clock, COOLDOWN_MS);
});

function fail(times, error = failure()) {
  for (let count = 0; count < times; count++) breaker.record(error);
}

const restMinutes = () => Math.round((breaker.health().retryAt - clock.now()) / COOLDOWN_MS);

it('opens after five failures in a row', () => {
  fail(4);
  breaker.record();
  fail(4);
  expect(breaker.tryPass()).toBe(true);
  fail(1);
  expect(breaker.tryPass()).toBe(false);
  expect(breaker.health()).toMatchObject({ state: 'open', lastError: { code: 'down' } });
});

it.each([failure('rejected'), failure('gone'), failure('retryable', { recipientOnly: true })])(
  'is never tripped by a bad recipient (%#)',
  (error) => {
    fail(50, error);
    expect(breaker.health().state).toBe('closed');
  },
);

it('lets one probe through after the cooldown, and closes when it works', () => {
  fail(5);
  clock.advance(COOLDOWN_MS);
  expect(breaker.health().state).toBe('half-open');
  expect([breaker.tryPass(), breaker.tryPass()]).toEqual([true, false]);
  breaker.record();
  expect(breaker.health()).toEqual({ state: 'closed' });
});

it('lengthens the cooldown after each failed probe, up to a limit', () => {
  fail(5);
  const cooldowns = Array.from({ length: 5 }, () => {
    clock.advance(12 * COOLDOWN_MS);
    breaker.tryPass();
    fail(1);
    return restMinutes();
  });
  expect(cooldowns).toEqual([2, 4, 8, 12, 12]);
});

it('keeps the wait that the provider asked for, whatever fails later', () => {
  fail(5, failure('retryable', { retryAfterMs: 30 * COOLDOWN_MS }));
  fail(1);
  expect(restMinutes()).toBe(30);
});

it('does not extend the cooldown when the clock is set back', () => {
  fail(5);
  clock.advance(-60 * COOLDOWN_MS);
  expect(restMinutes()).toBe(1);
  clock.advance(COOLDOWN_MS);
  expect(breaker.tryPass()).toBe(true);
});
