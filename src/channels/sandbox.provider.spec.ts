import { Logger } from '@nestjs/common';
import { providersOrSandbox, SandboxProvider } from './sandbox.provider.js';

const describeText = (text) => ({ to: 'ada', content: { text }, segments: 1 });
const log = jest.fn();

beforeAll(() => Logger.overrideLogger({ log, error: log, warn: log }));
afterEach(() => jest.restoreAllMocks());

it('hands over what it caught, and logs that without the content', async () => {
  const keep = jest.fn();
  await new SandboxProvider('sms', describeText, keep).send('Code 480913', { deliveryId: 'd-1' });
  expect(keep).toHaveBeenCalledWith({
    method: 'sms',
    deliveryId: 'd-1',
    ...describeText('Code 480913'),
  });
  expect(JSON.stringify(log.mock.calls)).toContain('nothing was sent');
  expect(JSON.stringify(log.mock.calls)).not.toContain('480913');
});

it('keeps nothing of a sensitive message', async () => {
  const keep = jest.fn();
  await new SandboxProvider('sms', describeText, keep).send('Code 480913', { sensitive: true });
  expect(keep).toHaveBeenCalledWith({ method: 'sms', deliveryId: null, to: 'ada', content: null });
});

it('fails for now when the message cannot be kept', async () => {
  const sandbox = new SandboxProvider('sms', describeText, () => Promise.reject(new Error('Full')));
  await expect(sandbox.send('Hi', {})).rejects.toMatchObject({ kind: 'retryable' });
});

it.each([
  ['development', undefined, [], ['sandbox']],
  ['development', undefined, ['real'], ['real']],
  ['development', false, [], []],
  ['production', undefined, [], []],
  ['production', true, ['real'], ['sandbox']],
])('in %s, with sandbox %s and providers %j, uses %j', (NODE_ENV, sandbox, names, expected) => {
  jest.replaceProperty(process, 'env', { NODE_ENV });
  const configured = names.map((name) => ({ name }));
  const providers = providersOrSandbox('sms', configured, describeText, { sandbox });
  expect(providers.map(({ name }) => name)).toEqual(expected);
});
