import { parse } from 'discord-markdown-parser';
import fc from 'fast-check';
import { startDiscordFake } from '../../../../test/fakes/chat.js';
import { chatOn, describeChatContract } from '../../../../test/support/chat.js';
import { escapeMarkdown } from './markdown.js';

describeChatContract('discord', startDiscordFake, ({ options }) => ({
  rejected: { status: 400, body: { code: 200000, message: options.webhooks.ops } },
  retryable: { status: 429, body: { retry_after: 0.3, global: false } },
  misconfigured: { status: 400, body: { code: 220001 } },
}));

it('waits for the message to be saved, keeps a thread, and allows no mention', async () => {
  const { fake, send, strategy } = await chatOn('discord', startDiscordFake, ({ options }) => ({
    webhooks: { ops: `${options.webhooks.ops}?thread_id=5` },
  }));
  expect(await send('@everyone <@1> https://a.example/a_b_c')).toMatchObject({
    providerMessageId: '42',
  });
  expect(fake.requests[0].url).toMatch(/\?thread_id=5&wait=true$/);
  expect(fake.messages[0].json).toEqual({
    content: '\\@everyone \\<@1> https://a.example/a_b_c',
    allowed_mentions: { parse: [] },
    flags: 4,
  });
  expect(await strategy.verify()).toMatchObject([{ ok: true }]);
});

it('reads a wait in fractions of a second', async () => {
  const { fake, send } = await chatOn('discord', startDiscordFake);
  fake.behave = () => ({
    status: 429,
    headers: { 'retry-after': '3' },
    body: { retry_after: 2.25 },
  });
  expect((await send('Hi')).details.retryAfterMs).toBe(2250);
});

it.each(['/api/', '/api/v6/', '/api/v10/'])('calls version 10 for a URL under %s', async (base) => {
  const { fake, send } = await chatOn('discord', startDiscordFake, ({ options }) => ({
    webhooks: { ops: options.webhooks.ops.replace('/api/', base) },
  }));
  await send('Hi');
  expect(fake.requests[0].url).toMatch(/^\/api\/v10\/webhooks\//);
});

it.each([
  [400, 10003, 'misconfigured'],
  [400, 160005, 'misconfigured'],
  [400, 220003, 'misconfigured'],
  [403, 40004, 'retryable'],
  [400, 20028, 'retryable'],
  [403, 240000, 'rejected'],
])('takes %d with error %d as %s', async (status, code, kind) => {
  const { fake, send } = await chatOn('discord', startDiscordFake);
  fake.behave = () => ({ status, body: { code } });
  expect(await send('Hi')).toMatchObject({ kind });
});

it('measures a text once it is escaped', async () => {
  const { send } = await chatOn('discord', startDiscordFake);
  expect((await send('*'.repeat(1000))).warning).toBeUndefined();
  expect(await send('*'.repeat(1001))).toMatchObject({ warning: { code: 'truncated' } });
});

it("leaves a parser of Discord's Markdown nothing but the text and its links", () => {
  const pieces = `*,**,_,__,~~,||,\`,\`\`\`,\\,\n,\n# ,\n> ,\n>>> ,\n- ,\n-# ,\n1. , ,a,é,[,],(,),<,>,@here,<@123456789012345678>,<t:1:R>,https://a.example/a_b_c,http://b.example/*`;
  const text = fc.array(fc.constantFrom(...pieces.split(',')), { maxLength: 8 });
  const shown = (nodes) =>
    nodes.map(
      ({ type, content, target }) =>
        ({ text: content, url: target, br: '\n', newline: '\n' })[type] ?? `<${type}>`,
    );
  const spaced = (words) => words.replace(/\s*</g, '<').replace(/\s+/g, ' ');
  fc.assert(
    fc.property(text, (parts) => {
      const given = parts.join('');
      expect(spaced(shown(parse(escapeMarkdown(given), 'extended')).join(''))).toBe(spaced(given));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
