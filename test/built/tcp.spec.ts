import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Transport } from '@nestjs/microservices';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { service } from '../support/service.js';
import {
  clientOf,
  KEYS,
  logged,
  serviceOn,
  SHOP_KEY,
  stored,
  transportContract,
} from '../support/transport-contract.js';
import { until } from '../support/until.js';

const MIB = 1024 * 1024;
const keyed = (extra = {}) => email({ apiKey: SHOP_KEY, ...extra });

async function newAddress() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const options = { transport: Transport.TCP, options: { host: '127.0.0.1', port } };
  return { url: `tcp://127.0.0.1:${port}`, port, options };
}

function socketTo({ port }) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  afterTest(() => socket.destroy());
  return socket.resume();
}

describe('the TCP transport', () => {
  transportContract(newAddress);

  it('needs a key in every message, and names the one pattern', async () => {
    const { running, client } = await serviceOn(await newAddress());
    await client.emit(email());

    expect(await client.send(email())).toMatchObject({
      status: 401,
      detail: expect.stringContaining('apiKey'),
    });
    expect(await client.send(keyed(), 'send')).toMatchObject({ code: 'unknown_pattern' });
    expect(await stored(running)).toEqual([]);
  });

  it("spends the key's rate limit", async () => {
    const { client } = await serviceOn(await newAddress(), { RATE_LIMIT: '1' });
    const answers = await Promise.all(Array.from({ length: 10 }, () => client.send(keyed())));

    expect(answers[0]).toMatchObject({ service: 'shop' });
    expect(answers).toContainEqual(expect.objectContaining({ status: 429, code: 'rate_limited' }));
  });

  it('outlives broken frames, and keeps them out of the log', async () => {
    const address = await newAddress();
    const { running, client } = await serviceOn(address);
    socketTo(address).write('14#a-private-word');
    await logged(running, 'malformed_json');
    for (const frame of ['a-private-word#{}', `${17 * MIB}#{`]) {
      const socket = socketTo(address);
      socket.write(frame);
      await until(() => socket.closed);
    }

    expect(await client.send(keyed())).toMatchObject({ service: 'shop' });
    expect(JSON.stringify(running.log)).not.toContain('a-private');
  });

  it('holds only so many large messages at once, and still takes a small one', async () => {
    const address = await newAddress();
    const { client } = await serviceOn(address);
    const sockets = [1, 2, 3].map(() => socketTo(address));
    for (const socket of sockets) socket.write(`${15 * MIB}#${'x'.repeat(12 * MIB)}`);

    await until(() => sockets.some(({ closed }) => closed));
    expect(await client.send(keyed())).toMatchObject({ service: 'shop' });
  });

  it('does not start with no key, no port or a port in use', async () => {
    const address = await newAddress();
    await expect(service({ TRANSPORT_URL: address.url })).rejects.toThrow('set API_KEYS');
    await expect(service({ ...KEYS, TRANSPORT_URL: 'tcp://127.0.0.1' })).rejects.toThrow('a port');
    await serviceOn(address);
    await expect(serviceOn(address)).rejects.toThrow(/TRANSPORT_URL.*EADDRINUSE/);
  });
});

it('serves TCP from the built service, which stops cleanly with a client connected', async () => {
  const address = await newAddress();
  const { url } = await emptyDatabase();
  const running = await launch({ ...KEYS, DATABASE_URL: url, TRANSPORT_URL: address.url });
  const { id } = await (await clientOf(address)).send(keyed());

  expect(await running.ended(id)).toMatchObject({ status: 'sent' });
  expect(await running.kill('SIGTERM')).toMatchObject({ code: 0 });
}, 300_000);
