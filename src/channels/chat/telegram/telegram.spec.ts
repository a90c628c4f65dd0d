import { startTelegramFake, telegramError } from '../../../../test/fakes/chat.js';
import { chatOn, describeChatContract } from '../../../../test/support/chat.js';

const replies = ({ options }) => ({
  rejected: telegramError(
    400,
    `Bad Request: /bot${options.botToken}/ Your code is 480913, tell nobody`,
  ),
  retryable: telegramError(429, 'Too Many Requests', { retry_after: 3 }),
  misconfigured: telegramError(401, 'Unauthorized'),
});
describeChatContract('telegram', startTelegramFake, replies, { address: '42' });

it('marks each @name as code, so that it notifies nobody, and formats nothing', async () => {
  const { fake, send } = await chatOn('telegram', startTelegramFake);
  const text = '😀 *@ada_l* ada@example.com https://a.example/@ada';
  expect(await send(text, '-10042')).toMatchObject({ providerMessageId: '7' });
  await send('@ada '.repeat(101), '42');

  expect(fake.messages[0].json).toEqual({
    chat_id: '-10042',
    text,
    entities: [{ type: 'code', offset: 4, length: 6 }],
    link_preview_options: { is_disabled: true },
  });
  expect(fake.messages[1].json.entities).toEqual([{ type: 'pre', offset: 0, length: 505 }]);
});

it.each([
  [403, 'Forbidden: bot was blocked by the user', 'gone'],
  [403, 'Forbidden: bot was kicked from the group chat', 'gone'],
  [403, 'Forbidden: user is deactivated', 'gone'],
  [403, "Forbidden: bot can't initiate conversation with a user", 'rejected'],
  [400, 'Bad Request: chat not found', 'rejected'],
  [403, 'Forbidden: bot is not a member of the channel chat', 'misconfigured'],
  [400, 'Bad Request: not enough rights to send text messages to the chat', 'misconfigured'],
  [400, 'Bad Request: need administrator rights in the channel chat', 'misconfigured'],
  [400, 'Logged out', 'misconfigured'],
  [404, 'Not Found', 'misconfigured'],
  [502, 'Bad Gateway', 'uncertain'],
])('takes %d %s as %s', async (status, description, kind) => {
  const { fake, send } = await chatOn('telegram', startTelegramFake);
  fake.behave = () => telegramError(status, description);
  expect(await send('Hi', '42')).toMatchObject({
    kind,
    message: expect.stringContaining(description),
  });
});

it('waits as long as a 400 asks', async () => {
  const { fake, send } = await chatOn('telegram', startTelegramFake);
  fake.behave = () => telegramError(400, 'Bad Request: too Many Requests: retry after 8');
  expect(await send('Hi', '42')).toMatchObject({ kind: 'retryable', code: 'rate_limited' });
});

it('follows a group that has become a supergroup, and says so', async () => {
  const { fake, send } = await chatOn('telegram', startTelegramFake);
  const moved = telegramError(400, 'Bad Request: upgraded', { migrate_to_chat_id: -1001234567890 });
  fake.behave = ({ to }) => (to === '-42' ? moved : undefined);

  expect((await send('Hi', '-42')).warning.message).toContain('-1001234567890');
  expect(fake.messages).toMatchObject([{ to: '-1001234567890' }]);
});

it.each([
  [(token) => `bot${token}`, true],
  [(token) => `${token}/../x`, false],
])('checks the token (%#)', async (typed, ok) => {
  const { strategy } = await chatOn('telegram', startTelegramFake, ({ options }) => ({
    ...options,
    botToken: typed(options.botToken),
  }));
  expect(await strategy.verify()).toMatchObject([{ provider: 'telegram', ok }]);
});
