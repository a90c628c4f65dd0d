import { Logger } from '@nestjs/common';
import { startDiscordFake, startTelegramFake, telegramError } from '../../../test/fakes/chat.js';
import { chatOn } from '../../../test/support/chat.js';
import { NotAttemptedError } from '../../notification/errors.js';
import { ChannelStrategies } from '../channel-strategies.js';

const URL = 'https://hooks.invalid/secret';
const methodsOf = (chat, rest = {}) => new ChannelStrategies({ chat, ...rest }).byMethod;
const { slack, discord, telegram } = methodsOf({
  slack: { webhooks: `ops:${URL},sales:${URL}`, botToken: 'token' },
  discord: { webhooks: { Ops: URL } },
  telegram: { botToken: 'token' },
});

beforeEach(() => Logger.overrideLogger(false));

it('exists only when configured, and yields to a plugin of its name', () => {
  const chat = { slack: { webhooks: '{"not": "ours"}' }, teams: { webhooks: URL }, discord: {} };
  expect(Object.keys(methodsOf(chat, { strategies: { Slack: () => {} } }))).toEqual(['teams']);
});

describe('webhooks', () => {
  it.each([
    [URL, ['default']],
    [` Ops : ${URL} ,\n"#sales=${URL}?a=b",`, ['ops', 'sales']],
  ])('reads %j', (webhooks, names) => {
    expect(
      methodsOf({ teams: { webhooks } })
        .teams.providers()
        .map(({ route }) => route),
    ).toEqual(names);
  });

  it.each([
    ['teams', `ops:${URL},OPS:${URL}`, 'entry 2 repeats the name ops'],
    ['teams', `ops:${URL};sales:${URL}`, 'put a comma'],
    ['teams', 'ops:hooks.invalid/secret', 'must start with http'],
    ['teams', `our team:${URL}`, 'must be name:URL'],
    ['teams', 'ops:https://a.webhook.office.com/secret', 'retired'],
    ['discord', `ops:${URL}/slack`, 'no /slack'],
    ['slack', 'ops:https://hooks.invalid/triggers/secret', 'incoming webhook'],
  ])('refuses for %s %s, without repeating it', (name, webhooks, problem) => {
    const start = () => methodsOf({ [name]: { webhooks } });
    expect(start).toThrow(new RegExp(`^(?!.*secret).*${name.toUpperCase()}_WEBHOOKS.*${problem}`));
  });
});

describe('addresses', () => {
  it.each([
    ['slack', undefined, 'ops', 'ops'],
    ['slack', ' SALES\u200b', 'sales', 'sales'],
    ['slack', '#Sales', '#sales', undefined],
    ['slack', 'u0123456789', 'U0123456789', undefined],
    ['discord', '#ops', 'ops', 'ops'],
    ['telegram', '\u221210042', '-10042', undefined],
    ['telegram', '@Acme_News', '@acme_news', undefined],
  ])('for %s, %j is %s', (name, address, to, route) => {
    const user = { email: 'ada@example.com', addresses: { [name]: address } };
    expect({ slack, discord, telegram }[name].recipients(user)).toEqual([
      { to, route, user: { addresses: { [name]: to } } },
    ]);
  });

  it.each([
    ['slack', 'opps', /one of ops, sales, or a #channel/],
    ['discord', URL, /one of ops; never a URL$/],
    ['telegram', '+12025550143', /chat id/],
    ['telegram', undefined, /Required/],
  ])('for %s, %j is refused', (name, address, problem) => {
    const find = () =>
      ({ slack, discord, telegram })[name].recipients({ addresses: { [name]: address } });
    expect(find).toThrow(`user.addresses.${name}: `);
    expect(find).toThrow(problem);
  });
});

it.each([
  [{ subject: 'Deploy', text: 'Done' }, 'Deploy\nDone'],
  [{ subject: 'Deploy' }, 'Deploy'],
  [{ html: '<p>A &amp; B</p>' }, 'A & B'],
  [{ subject: 'Deploy', text: 'Long', chat: { text: 'Short' } }, 'Short'],
  ['Cut \ud83d', 'Cut \ufffd'],
])('says %j as %j', (message, text) => {
  expect(slack.preview({}, message)).toEqual({ content: { text } });
});

it('refuses a message with no words', () => {
  expect(() => slack.check({}, { data: { a: 1 } })).toThrow('message: slack needs');
});

describe('a text that is too long', () => {
  const shown = (text) => telegram.preview({ addresses: { telegram: '1' } }, text).content.text;

  it('is sent up to its last whole line, with a marker and a warning', async () => {
    const { fake, send } = await chatOn('telegram', startTelegramFake);
    const line = `${'disk full '.repeat(9)}on host 7\n`;
    expect(await send(line.repeat(47), '1')).toMatchObject({ warning: { code: 'truncated' } });
    expect(fake.messages[0].text).toBe(`${line.repeat(40)}… (truncated)`);
  });

  it.each([
    [
      'between words, if one line holds most of it',
      `Alert\n${'word '.repeat(1000)}`,
      /( word){800}\n… \(truncated\)$/,
    ],
    [
      'before a link, not within it',
      `${'a'.repeat(4070)} https://a.example/${'b'.repeat(50)}`,
      /^a+\n…/,
    ],
    ['between emoji', '👩‍💻'.repeat(1000), /^(👩‍💻){800,}\n…/u],
    ['also as chat.text', { chat: { text: 'a'.repeat(4097) } }, /^a{4082}\n…/],
    ['only past the limit', 'a'.repeat(4096), /^a{4096}$/],
  ])('is cut %s', (_, text, expected) => {
    expect(shown(text)).toMatch(expected);
  });
});

describe('a rate limit', () => {
  const seconds = (error) => Math.round(error.details.retryAfterMs / 1000);

  async function limited() {
    const chat = await chatOn('telegram', startTelegramFake);
    chat.fake.behave = () => telegramError(429, 'Too Many Requests', { retry_after: 600 });
    const refused = await chat.send('Hi', '1');
    chat.fake.behave = () => undefined;
    return { ...chat, refused };
  }

  it('holds up that destination alone, and reserves a send slot for each waiting message', async () => {
    const { fake, send, refused } = await limited();
    const waiting = [await send('Hi', '1'), await send('Hi', '1')];
    const urgent = await send('Hi', '1', { priority: 'high' });
    await send('Hi', '2');

    for (const each of [...waiting, urgent]) expect(each).toBeInstanceOf(NotAttemptedError);
    const waits = [refused, ...waiting].map(({ details }) => details.retryAfterMs);
    expect(seconds(refused)).toBe(600);
    expect(waits[2]).toBeGreaterThan(urgent.details.retryAfterMs + 1500);
    expect(fake.requests.map(({ json }) => json.chat_id)).toEqual(['1', '2']);
  });

  it.each([
    ['has passed', 700_000],
    ['was set by a clock that has gone back', -3_600_000],
  ])('is forgotten when it %s', async (_, ms) => {
    const { fake, clock, send } = await limited();
    clock.advance(ms);
    await Promise.all([send('Hi', '1'), send('Hi', '1')]);
    expect(fake.messages).toHaveLength(2);
  });
});

it('leaves a deleted webhook alone for an hour, and shows why', async () => {
  const { fake, clock, strategy, send } = await chatOn('discord', startDiscordFake);
  fake.behave = () => ({ status: 404, body: { code: 10015 } });
  const failures = [await send('Hi'), await send('Hi')];

  expect(failures).toMatchObject(Array(2).fill({ kind: 'rejected', code: 'webhook_gone' }));
  expect(fake.requests).toHaveLength(1);
  expect(strategy.providers().map(({ lastError }) => lastError?.code)).toEqual([
    'webhook_gone',
    undefined,
  ]);
  fake.behave = () => undefined;
  clock.advance(3_600_000);
  expect(await send('Hi')).toMatchObject({ provider: 'discord' });
});
