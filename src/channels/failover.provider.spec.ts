import { Logger } from '@nestjs/common';
import { TestClock } from '../../test/support/test-clock.js';
import { NotAttemptedError, SendError } from '../notification/errors.js';
import { FailoverProvider } from './failover.provider.js';

const failure = (kind, details = {}) => new SendError(kind, kind, 'No', details);

beforeAll(() => Logger.overrideLogger(false));

/** Two providers, `a` and `b`, each of which throws its entry in `errors` if it has one. */
function pair(errors = {}) {
  const clock = new TestClock();
  const tried = [];
  const providers = ['a', 'b'].map((name) => ({
    name,
    async send() {
      tried.push(name);
      if (errors[name]) throw errors[name];
      return {};
    },
  }));
  const failover = new FailoverProvider(providers, { clock, breakerCooldownMs: 60_000 });
  const send = (options = {}) => failover.send('Hi', options).catch((error) => error);
  return { clock, tried, failover, send };
}

it.each(['retryable', 'misconfigured'])('moves on after a %s failure', async (kind) => {
  const attempts = [];
  const result = await pair({ a: failure(kind) }).send({
    onAttempt: (each) => attempts.push(each),
  });
  expect(result).toEqual({ provider: 'b' });
  expect(attempts).toMatchObject([
    { provider: 'a', outcome: kind },
    { provider: 'b', outcome: 'sent' },
  ]);
});

it.each(['rejected', 'gone', 'uncertain'])('stops at a failure that is %s', async (kind) => {
  const { send, tried } = pair({ a: failure(kind) });
  expect(await send()).toMatchObject({ kind });
  expect(tried).toEqual(['a']);
});

it('treats an unforeseen error as uncertain, and drops what it says', async () => {
  const error = await pair({ a: new TypeError('hunter2') }).send();
  expect(error).toMatchObject({
    kind: 'uncertain',
    message: 'The provider failed with a TypeError',
  });
});

it('comes back as soon as any provider may take it', async () => {
  const waiting = (retryAfterMs) => failure('retryable', { retryAfterMs });
  const waitOf = async (errors, options) => (await pair(errors).send(options)).details.retryAfterMs;
  expect(await waitOf({ a: waiting(900_000), b: waiting(9000) })).toBe(9000);
  expect(await waitOf({ a: waiting(900_000), b: failure('retryable') })).toBe(0);
  const backupIsBusy = { admit: async (name) => name === 'a' };
  expect(await waitOf({ a: waiting(900_000) }, backupIsBusy)).toBeLessThan(1000);
});

it('fails a provider-only rejection for good only once every provider has rejected it', async () => {
  const a = failure('rejected', { providerOnly: true });
  expect(await pair({ a }).send()).toEqual({ provider: 'b' });
  expect(await pair({ a, b: a }).send()).toMatchObject({ kind: 'rejected' });
  expect(await pair({ a, b: failure('retryable') }).send()).toMatchObject({ kind: 'retryable' });
  expect(await pair({ a: failure('misconfigured'), b: a }).send()).toMatchObject({
    kind: 'misconfigured',
  });
  expect(await pair({ a }).send({ admit: async (name) => name === 'a' })).toMatchObject({
    kind: 'retryable',
  });
});

it('passes over the provider that failed last time, or is not admitted', async () => {
  expect(await pair().send({ tryLast: 'a' })).toEqual({ provider: 'b' });
  expect(await pair().send({ admit: async (name) => name !== 'a' })).toEqual({ provider: 'b' });
});

it('sends nothing if the caller aborts while waiting to be admitted', async () => {
  const { send, tried } = pair();
  const caller = new AbortController();
  const admit = async () => (caller.abort(), true);
  expect(await send({ signal: caller.signal, admit })).toBeInstanceOf(NotAttemptedError);
  expect(tried).toEqual([]);
});

it('makes no attempt while every circuit is open, and comes back to the first', async () => {
  const errors = { a: failure('retryable'), b: failure('retryable') };
  const { send, tried, clock, failover } = pair(errors);
  for (let sends = 0; sends < 5; sends++) await send();

  const resting = await send();
  expect(resting).toBeInstanceOf(NotAttemptedError);
  expect(resting.details.retryAfterMs).toBeGreaterThan(50_000);
  expect(tried).toHaveLength(10);

  errors.a = undefined;
  clock.advance(60_000);
  expect(await send()).toEqual({ provider: 'a' });
  expect(failover.health().map(({ state }) => state)).toEqual(['closed', 'half-open']);
});
