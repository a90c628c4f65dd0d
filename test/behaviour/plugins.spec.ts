import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ADA, outcomesOf, statusesOf } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { gate, inTurn, startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

async function start(env = {}, name = 'chat') {
  const receiver = await startReceiver();
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  afterTest(() => rm(folder, { recursive: true }));
  const PLUGINS = join(folder, 'chat.cjs');
  await writeFile(
    PLUGINS,
    `module.exports = {
      async ${name}(user, message) {
        const body = JSON.stringify([user.addresses?.chat, message]);
        const { status } = await fetch('${receiver.url}', { method: 'POST', body });
        if (status === 404) throw Object.assign(new Error('No such room'), { kind: 'gone' });
        if (status !== 204) throw new Error('Chat answered ' + status);
      },
    };`,
  );
  return { api: await service({ PLUGINS, ...env }), receiver };
}

const chat = (extra = {}) => ({
  method: 'Chat',
  user: { ...ADA, addresses: { chat: '#ops' } },
  message: 'Deployed',
  ...extra,
});

describe('a strategy of your own', () => {
  it('is queued and retried, and can be the default', async () => {
    const { api, receiver } = await start({ DEFAULT_METHOD: 'chat' });
    receiver.answer = inTurn(500, 204);

    const { deliveries } = await api.send(chat({ method: undefined }));

    expect(deliveries).toMatchObject([{ method: 'chat', to: '#ops', status: 'sent' }]);
    expect(outcomesOf(deliveries[0])).toEqual(['chat retryable', 'chat sent']);
    expect(JSON.parse(receiver.requests[1].body)).toEqual(['#ops', 'Deployed']);
  });

  it('takes the place of the inbox, if that is its name', async () => {
    const { api, receiver } = await start({}, 'Inbox');
    expect((await api.send(chat({ method: 'inbox', sensitive: true }))).status).toBe('sent');
    expect(receiver.requests).toHaveLength(1);
  });

  it('gets fallback and suppression from the kind of its error', async () => {
    const { api, receiver } = await start();
    receiver.answer = () => 404;
    expect(statusesOf(await api.send(chat({ fallback: 'email' })))).toEqual([
      'chat failed',
      'email sent',
    ]);
    expect((await api.send(chat())).deliveries[0]).toMatchObject({
      status: 'suppressed',
      error: { message: 'No such room' },
    });
  });

  it('has a deadline even if it ignores the signal', async () => {
    const { api, receiver } = await start({ SEND_TIMEOUT_MS: '60000' });
    const held = gate();
    receiver.answer = () => held.hold().then(() => 204);
    const { id } = await api.accept(chat({ onUncertain: 'stop' }));
    await until(() => held.count === 1);

    await api.skip(60_000);

    expect(outcomesOf((await api.ended(id)).deliveries[0])).toEqual(['chat uncertain']);
  });

  it('keeps its backlog, and says why, when it is taken out', async () => {
    const { api } = await start({ RETRY_BASE_MS: '600000' });
    const { id } = await api.accept(chat({ sendAt: new Date(Date.now() + 60_000).toISOString() }));
    const without = await api.restart({ PLUGINS: '' });
    await without.skip(60_000);

    const { deliveries } = await without.reaches(id, (n) => n.deliveries[0].attempts.length);
    expect(deliveries).toMatchObject([{ status: 'queued', error: { code: 'unknown_method' } }]);
  });
});
