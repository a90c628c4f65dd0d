import { InboxClient } from './inbox-client.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it.each([503, 429])('opens the stream again only when a %d has said it may', async (status) => {
  const fetch = jest.fn(async () => new Response('', { status, headers: { 'retry-after': '60' } }));
  const client = new InboxClient({ baseUrl: 'http://localhost', getToken: () => 'token', fetch });
  const stop = client.watch(() => {});

  await jest.advanceTimersByTimeAsync(59_000);
  expect(fetch).toHaveBeenCalledTimes(1);
  await jest.advanceTimersByTimeAsync(2000);
  expect(fetch).toHaveBeenCalledTimes(2);
  stop();
});
