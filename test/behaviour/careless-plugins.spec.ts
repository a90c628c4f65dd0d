import { SendError } from '../../src/notification/errors.js';
import { ADA, outcomesOf, statusesOf } from '../support/api.js';
import { pluginFile } from '../support/plugins.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;

/** A service whose plugins are these objects, which the test may change as it goes. */
async function start(plugins, env = {}) {
  globalThis.plugins = plugins;
  return service({ PLUGINS: await pluginFile('module.exports = globalThis.plugins'), ...env });
}

const send = async () => {};
const chat = (extra = {}) => ({ method: 'chat', user: ADA, message: 'Deployed', ...extra });
const failure = (members) => Object.assign(new Error('No'), members);
const throwing = (error) => () => {
  throw error;
};
const rejecting = (error) => () => Promise.reject(error);

describe('a careless plugin', () => {
  it("refuses with 400 in whatever way it throws, and its own bugs are not the caller's error", async () => {
    const plugin = { send, check() {} };
    const api = await start({ chat: plugin });
    const issues = [{ path: 'message.text', message: 'Too long' }];
    const cases = [
      [failure({ name: 'InvalidInputError', issues }), 400, 'message.text: Too long'],
      [failure({ kind: 'rejected' }), 400, 'message: No'],
      [failure({}), 400, 'message: No'],
      ['Not today', 400, 'message: Not today'],
      [undefined, 400, 'message: Is refused'],
      [failure({ kind: 'retryable', statusCode: 404 }), 500, 'in the log'],
      [new TypeError('fetch failed'), 500, 'in the log'],
    ];
    for (const [error, status, detail] of cases) {
      for (const check of [throwing(error), rejecting(error)]) {
        plugin.check = check;
        const { body } = await api.post('/notify', chat());
        expect(body).toMatchObject({ status, detail: expect.stringContaining(detail) });
      }
    }
    expect(JSON.stringify(api.log)).toContain('failed in check(): fetch failed');

    let asked = false;
    plugin.check = () => new Promise(() => (asked = true));
    const answer = api.post('/notify', chat());
    await until(() => asked);
    await api.skip(5000);
    expect((await answer).status).toBe(500);
    expect((await api.get('/notifications')).body.items).toEqual([]);
  });

  it('may answer everything with a promise', async () => {
    const api = await start({
      chat: Object.freeze({
        send,
        recipients: async (user) => [{ to: 42, user }],
        normalizeAddress: async (address) => address.replace('#', ''),
        preview: async () => ({ content: { line: 'Deployed' } }),
        providers: async () => [{ name: 'irc' }],
      }),
    });
    const { id, deliveries } = await api.send(chat());

    expect(deliveries).toMatchObject([{ to: '42', status: 'sent' }]);
    expect((await api.get('/notifications?method=chat&to=%2342')).body.items).toMatchObject([
      { id },
    ]);
    expect((await api.post('/notify/preview', chat())).body.deliveries).toMatchObject([
      { content: { line: 'Deployed' } },
    ]);
    const { strategies } = (await api.get('/strategies')).body;
    expect(strategies.find(({ name }) => name === 'chat').providers).toMatchObject([
      { name: 'irc', state: 'closed' },
    ]);
  });

  it('is retried, with a record that can be read, whatever it throws or reports', async () => {
    const cyclic = { toString: null };
    cyclic.self = cyclic;
    const inAnHour = new Date(Date.now() + HOUR).toUTCString();
    const errors = [
      ...[inAnHour, 'soon', NaN, -1, Infinity, cyclic, 5n].map(
        (retryAfterMs) => new SendError('retryable', 'busy', 'Busy', { retryAfterMs }),
      ),
      new SendError('later', cyclic, 'x'.repeat(1e6), null),
      new Proxy({}, { get: throwing(new Error('Not even this')) }),
      cyclic,
      null,
    ];
    const failed = new Set();
    async function flaky(_user, index, { onAttempt }) {
      if (failed.has(index)) return { providerMessageId: 7n, provider: cyclic, warning: 'Cut' };
      failed.add(index);
      onAttempt({ provider: cyclic, startedAt: 'then', durationMs: 1n, outcome: 'retryable' });
      throw errors[index];
    }
    const api = await start({ chat: { send: flaky, providers: throwing(new Error('No')) } });
    const accepted = await Promise.all(
      errors.map((_, at) => api.accept(chat({ message: `${at}` }))),
    );

    const dated = await api.reaches(accepted[0].id, (n) => n.deliveries[0].attempts.length);
    const waitedUntil = Date.parse(dated.deliveries[0].nextAttemptAt);
    expect(Math.abs(waitedUntil - Date.parse(inAnHour))).toBeLessThan(60_000);
    for (const { id } of accepted.slice(1)) await api.ended(id);
    await api.skip(HOUR + 60_000);

    for (const { id } of accepted) {
      const [delivery] = (await api.ended(id)).deliveries;
      expect(outcomesOf(delivery)).toEqual(['null retryable', 'chat sent']);
      expect(delivery).toMatchObject({ providerMessageId: '7', error: { message: 'Cut' } });
    }
  });

  it('has recipients that cannot be stored refused before the 202', async () => {
    const plugin = { send, recipients() {} };
    const api = await start({ chat: plugin });
    const user = { addresses: { chat: '#ops' } };
    for (const given of ['#ops', [{ to: 'a', route: 'a/b' }], [{ to: 'a', user: { id: 1n } }]]) {
      plugin.recipients = () => given;
      expect((await api.post('/notify', chat({ user }))).status).toBe(500);
    }
    plugin.recipients = () => [{ to: 'a\0b' }];
    expect((await api.send(chat({ user }))).deliveries).toMatchObject([{ to: 'ab' }]);
  });

  it('costs a user without its address nothing, nor one whose address it has come to refuse', async () => {
    const plugin = { send, recipients: (user) => [{ to: user.addresses.chat.trim(), user }] };
    const api = await start({ chat: plugin });

    expect((await api.post('/users/42/devices', { provider: 'fcm', token: 'a' })).status).toBe(200);
    expect((await api.put('/users/42', ADA)).status).toBe(200);
    expect((await api.post('/notify', chat())).body.code).toBe('no_address');
    expect(statusesOf(await api.send(chat({ fallback: 'email' })))).toEqual([
      'chat failed',
      'email sent',
    ]);

    await api.patch('/users/42', { addresses: { chat: 'ada' } });
    plugin.recipients = rejecting(new Error('No such room'));
    const preferences = { news: { email: false, chat: true } };
    expect((await api.patch('/users/42', { preferences })).status).toBe(200);
    expect((await api.patch('/users/42', { addresses: { chat: 'b' } })).body.errors).toEqual([
      { path: 'addresses.chat', message: 'No such room' },
    ]);
  });

  it('leaves profiles and its waiting work usable when it is taken out', async () => {
    const before = await start({ chat: send });
    await before.put('/users/42', { ...ADA, preferences: { news: { chat: false } } });
    const { id } = await before.accept(chat({ sendAt: new Date(Date.now() + HOUR).toISOString() }));
    const api = await before.restart({ PLUGINS: '' });

    const { body } = await api.patch('/users/42', { preferences: { news: { email: false } } });
    expect(body.preferences).toEqual({ news: { chat: false, email: false } });
    expect((await api.put('/users/42', body)).status).toBe(200);
    expect((await api.get('/notifications?method=chat')).body.items).toMatchObject([{ id }]);
    expect((await api.get('/notifications?method=chta')).body.code).toBe('unknown_method');
    expect((await api.post(`/notifications/${id}/cancel`)).body.status).toBe('canceled');
  });

  it('never gets one digest for two people, whatever it knows them by', async () => {
    const sent = [];
    const keep = async (user, { text }) =>
      void sent.push(`${user.phone ?? user.addresses.room} ${text}`);
    const recipients = (user) => [{ to: user.addresses.room, user }];
    const api = await start({ chat: keep, room: { send: keep, recipients } });
    await api.put('/templates/list', { text: '{{ items | map: "what" | join: "" }}' });
    const members = [];
    for (const [what, method, user] of [
      ['a', 'chat', { phone: '+12025550141' }],
      ['b', 'chat', { phone: '+12025550142' }],
      ['c', 'chat', { phone: '+12025550141' }],
      ['d', 'room', { addresses: { room: 'Xy' } }],
      ['e', 'room', { addresses: { room: 'xY' } }],
    ]) {
      const digest = { key: 'post', windowSeconds: 600 };
      members.push(
        await api.accept({ method, user, template: 'list', variables: { what }, digest }),
      );
    }

    await api.skip(600_000);
    for (const { id } of members) await api.ended(id);

    expect(sent.sort()).toEqual(['+12025550141 ac', '+12025550142 b', 'Xy d', 'xY e']);
  });
});
