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

it('measures a text once it is escaped', async () => {
  const { send } = await chatOn('discord', startDiscordFake);
  expect(await send('*'.repeat(1000))).toMatchObject({ provider: 'discord' });
  expect((await send('*'.repeat(1001))).message).toMatch(/at most 2000 .* has 2002; chat.text/);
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
