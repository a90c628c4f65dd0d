import { ClientProxyFactory } from '@nestjs/microservices';
import { firstValueFrom, lastValueFrom } from 'rxjs';
import { email, sms } from './api.js';
import { closing } from './cleanup.js';
import { service } from './service.js';
import { until } from './until.js';

export const SHOP_KEY = 'shop-key-0123456789abcdef';
export const KEYS = { API_KEYS: `shop:${SHOP_KEY}`, ADMIN_KEY: 'admin-key-0123456789abcdef' };

/** A stock ClientProxy. A refused `send` resolves with its problem. */
export async function clientOf({ options, pattern = 'notify' }) {
  const proxy = await closing(ClientProxyFactory.create(options));
  return {
    send: (body, to = pattern) => firstValueFrom(proxy.send(to, body)).catch((problem) => problem),
    emit: (body, to = pattern) => lastValueFrom(proxy.emit(to, body), { defaultValue: undefined }),
  };
}

export function logged(running, text, times = 1) {
  return until(
    () => running.log.filter((line) => JSON.stringify(line).includes(text)).length >= times,
  );
}

/** Starts the service on a transport, and a client of it. */
export async function serviceOn(address, env = {}) {
  const running = await service({ ...KEYS, TRANSPORT_URL: address.url, ...env });
  await logged(running, 'Taking messages');
  return { running, client: await clientOf(address) };
}

export async function stored(running) {
  return (await running.get('/notifications?limit=200')).body.items;
}

export function storedCount(running, count) {
  return until(async () => (await stored(running)).length === count);
}

/** What holds on every transport. `newAddress` gives `{ url, options, pattern }` for one test. */
export function transportContract(newAddress) {
  const start = async (env?) => serviceOn(await newAddress(), env);
  const keyed = (extra = {}) => email({ apiKey: SHOP_KEY, ...extra });

  it('answers send with the notification, which belongs to the key', async () => {
    const { running, client } = await start();
    const answer = await client.send(keyed({ message: 'Grüße 界 🎉' }));

    expect(answer).toMatchObject({ service: 'shop', deliveries: [{ to: 'ada@example.com' }] });
    expect(await running.as(SHOP_KEY).ended(answer.id)).toMatchObject({ status: 'sent' });
    expect(await running.caught()).toMatchObject([{ content: { text: 'Grüße 界 🎉' } }]);
  });

  it('sends each emitted event, by the default strategy as it stands', async () => {
    const { running, client } = await start();
    await running.put('/strategies/default', { method: 'sms' });
    await client.emit(keyed({ method: undefined }));
    await client.emit(keyed({ method: undefined }));

    await until(async () => (await running.caught()).length === 2);
    expect(await running.caught()).toMatchObject([{ method: 'sms' }, { method: 'sms' }]);
  });

  it('shares idempotency keys with HTTP', async () => {
    const { running, client } = await start();
    const first = await running.as(SHOP_KEY).accept(email(), { 'idempotency-key': 'order-1' });

    expect(await client.send(keyed({ idempotencyKey: 'order-1' }))).toMatchObject({ id: first.id });
    expect(await client.send(keyed(sms({ idempotencyKey: 'order-1' })))).toMatchObject({
      status: 422,
      code: 'idempotency_key_reused',
    });
    expect(await stored(running)).toHaveLength(1);
  });

  it('refuses what HTTP refuses, in the same words', async () => {
    const { running, client } = await start();
    const deep = JSON.parse(`${'{"a":'.repeat(60)}1${'}'.repeat(60)}`);
    for (const change of [
      { user: { emial: 'ada@example.com' } },
      { method: 'pigeon' },
      { message: { data: deep } },
      { message: { data: { many: Array.from({ length: 250_001 }, () => 0) } } },
    ]) {
      const overHttp = await running.post('/notify', email(change));
      expect(overHttp.status).toBeGreaterThanOrEqual(400);
      expect(await client.send(keyed(change))).toEqual(overHttp.body);
    }
    expect(await stored(running)).toEqual([]);
  });

  it('refuses an unknown key, and logs neither keys nor bodies', async () => {
    const { running, client } = await start({ LOG_LEVEL: 'debug' });
    const message = 'a-private-word';
    expect(await client.send(email({ apiKey: 'a-wrong-key', message }))).toMatchObject({
      status: 401,
      code: 'unauthorized',
    });
    await client.emit(keyed({ message, priority: message }));

    await logged(running, '"fields":["priority"]');
    expect(JSON.stringify(running.log)).not.toMatch(/a-private-word|a-wrong-key|shop-key/);
    expect(await stored(running)).toEqual([]);
  });
}
