import { fingerprint } from '../../src/outbox/accept/submission.js';
import { ADA, email, sms } from '../support/api.js';
import { everythingIn } from '../support/dump.js';
import { pluginFile } from '../support/plugins.js';
import { gate } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';
import { SandboxProvider } from '../../src/channels/sandbox.provider.js';

const keyed = (key) => ({ 'idempotency-key': key });
const code = (digits, extra = {}) => sms({ message: `Code ${digits}`, sensitive: true, ...extra });
const statusOf = async (api, request) => (await api.post('/notify', request, keyed('otp'))).status;

describe('a sensitive request with an idempotency key', () => {
  it('leaves no hash that depends on its code and the store alone', async () => {
    const stored = [];
    for (const digits of ['123456', '123456', '654321']) {
      const api = await service();
      await api.send(code(digits), keyed('otp'));
      const [{ record }] = await api.database.query('select record from notifications');
      stored.push(JSON.parse(record).idempotency);
      expect(record).not.toContain(fingerprint({ ...code(digits), method: ['sms'] }));
      await api.close();
    }
    expect(stored[0].fingerprint).toBe(stored[2].fingerprint);
    expect(stored[0].seal.hash).not.toBe(stored[1].seal.hash);
  });

  it('is told from another code while ADMIN_KEY stands, and is never sent twice', async () => {
    let api = await service({ ADMIN_KEY: 'one' });
    const { id } = await api.send(code('123456'), keyed('otp'));

    api = await api.restart();
    expect(await statusOf(api, code('654321'))).toBe(422);
    api = await api.restart({ ADMIN_KEY: 'two' });
    expect(await statusOf(api, code('123456', { priority: 'high' }))).toBe(422);
    expect((await api.accept(code('123456'), keyed('otp'))).id).toBe(id);
  });
});

describe('an erased user', () => {
  const THEIRS = /ada@|2025550143|Ada\b/;

  it('leaves nothing of a send in flight or of a key, and a repeat is still known', async () => {
    const api = await service();
    const held = gate();
    const { send } = SandboxProvider.prototype;
    const spy = jest.spyOn(SandboxProvider.prototype, 'send');
    spy.mockImplementationOnce(async function (...given) {
      await held.hold();
      return send.apply(this, given);
    });
    const request = sms({ user: { id: '42', ...ADA }, message: 'Welcome, Ada' });
    const headers = { ...keyed(`welcome:${ADA.email}`), 'x-request-id': 'Ada' };
    const { id } = await api.accept(request, headers);
    await until(() => held.count);

    await api.delete('/users/42');
    held.open();

    expect((await api.ended(id)).status).toBe('sent');
    spy.mockRestore();
    expect(await everythingIn(api.database)).not.toMatch(THEIRS);
    expect((await api.accept(request, headers)).id).toBe(id);
    const notifications = [{ ...request, idempotencyKey: `welcome:${ADA.email}` }, email()];
    const { results } = (await api.post('/notify/batch', { notifications })).body;
    expect(results.map(({ notification }) => notification.id === id)).toEqual([true, false]);
  });

  it('is not brought back by a request that had already read the profile', async () => {
    const held = gate();
    globalThis.plugins = { chat: { send() {}, check: held.hold } };
    const api = await service({ PLUGINS: await pluginFile('module.exports = globalThis.plugins') });
    await api.put('/users/42', ADA);
    const answer = api.post('/notify', email({ method: ['email', 'chat'], user: { id: '42' } }));
    await until(() => held.count);

    await api.delete('/users/42');
    held.open();

    expect((await answer).body.code).toBe('no_address');
    expect(await everythingIn(api.database)).not.toMatch(THEIRS);
  });
});
