import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { Transport } from '@nestjs/microservices';
import { freePorts, serverFolder, startDaemon } from '../peers/daemon.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { service } from '../support/service.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import {
  clientOf,
  logged,
  serviceOn,
  stored,
  transportContract,
} from '../support/transport-contract.js';
import { until } from '../support/until.js';

const SERVER = process.env.TEST_NATS_URL || 'nats://127.0.0.1:4222';

function newAddress(via = SERVER) {
  const pattern = `nest-notify-test.${randomUUID()}`;
  const options = { transport: Transport.NATS, options: { servers: SERVER } };
  return { url: `${via}?subject=${pattern}`, pattern, options };
}

/** A server of the test's own, whose user `notify` may subscribe only to `allowed`. */
async function startPrivateServer(allowed) {
  const folder = serverFolder();
  const [port] = await freePorts(1);
  const file = join(folder, 'nats.conf');
  const configure = (subject) => {
    const permissions = { subscribe: [subject], allow_responses: true };
    const users = [
      { user: 'notify', password: 'one', permissions },
      { user: 'app', password: 'two' },
    ];
    writeFileSync(
      file,
      JSON.stringify({ listen: `127.0.0.1:${port}`, authorization: { users } }).replaceAll(
        '}',
        '\n}',
      ),
    );
  };
  configure(allowed);
  const daemon = await closing(
    startDaemon(['/usr/sbin/nats-server', '-c', file], { folder, port }),
  );
  const options = { servers: `127.0.0.1:${port}`, user: 'app', pass: 'two' };
  return {
    url: `nats://notify:one@127.0.0.1:${port}`,
    options: { transport: Transport.NATS, options },
    allow(subject) {
      configure(subject);
      daemon.signal('SIGHUP');
    },
  };
}

describe('the NATS transport', () => {
  transportContract(newAddress);

  it('answers a plain NATS client, whose notifications belong to @broker', async () => {
    const address = newAddress();
    const { running } = await serviceOn(address);
    const nats = await closing(connect({ servers: SERVER }));
    const ask = async (text) =>
      (await nats.request(address.pattern, text, { timeout: 20_000 })).json();

    expect(await ask(JSON.stringify(email()))).toMatchObject({ response: { service: '@broker' } });
    expect(await ask('a-private-word')).toMatchObject({ err: { code: 'malformed_json' } });
    expect(JSON.stringify(running.log)).not.toContain('a-private');
  });

  it('gives each message to one replica', async () => {
    const address = newAddress();
    const [one, other] = [await serviceOn(address), await serviceOn(address)];
    await Promise.all(Array.from({ length: 40 }, () => one.client.send(email())));
    const counts = [(await stored(one.running)).length, (await stored(other.running)).length];

    expect(counts[0] + counts[1]).toBe(40);
    expect(counts).not.toContain(0);
  });

  it('leaves the messages to the API when it is a worker', async () => {
    const address = newAddress();
    const database = await emptyDatabase('postgres');
    await service({ ROLE: 'worker', TRANSPORT_URL: address.url }, { database });
    const nats = await closing(connect({ servers: SERVER }));

    await expect(nats.request(address.pattern, '{}')).rejects.toThrow(/no responders/i);
  });

  it('waits for a server that is away, at the start and later, and hides its password', async () => {
    const proxy = await closing(startTcpProxy(SERVER));
    const address = newAddress(proxy.url.replace('//', '//notify:a-private-word@'));
    const database = await emptyDatabase();
    proxy.cut('reset');
    const env = { DATABASE_URL: database.url, TRANSPORT_URL: address.url, LOG_LEVEL: 'debug' };
    const running = await launch(env);
    const client = await clientOf(address);
    const answered = () => until(async () => (await client.send(email())).id, { intervalMs: 200 });

    await until(() => running.output().includes('Cannot connect to NATS'));
    proxy.mend();
    await answered();
    proxy.cut('reset');
    await until(() => running.output().includes('disconnect'));
    proxy.mend();
    await answered();

    proxy.cut('reset');
    const { code, output } = await running.kill('SIGTERM');
    expect(code).toBe(0);
    expect(output).not.toContain('a-private');
  }, 300_000);

  it('reports a refused subscription, and takes messages once it is allowed', async () => {
    const server = await startPrivateServer('other');
    const running = await service({ TRANSPORT_URL: server.url });
    await logged(running, 'may not subscribe to notify');
    expect(JSON.stringify(running.log)).not.toContain('Taking messages');

    server.allow('notify');
    await logged(running, 'Taking messages');
    expect(await (await clientOf(server)).send(email())).toMatchObject({ service: '@broker' });
  });

  it('subscribes again after the right was withdrawn and given back', async () => {
    const server = await startPrivateServer('notify');
    const { running, client } = await serviceOn(server);
    server.allow('other');
    await logged(running, 'may not subscribe to notify');

    server.allow('notify');
    await logged(running, 'now allows the subscription');
    expect(await client.send(email())).toMatchObject({ service: '@broker' });
  });

  it('stores every message that it has taken before it stops', async () => {
    const address = newAddress();
    const { running, client } = await serviceOn(address);
    await Promise.all(Array.from({ length: 100 }, () => client.emit(email())));
    await logged(running, 'Message accepted');

    expect(await stored(await running.restart())).toHaveLength(100);
  });
});
