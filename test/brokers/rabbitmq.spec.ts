import { randomUUID } from 'node:crypto';
import { RmqRecordBuilder, Transport } from '@nestjs/microservices';
import { connect } from 'amqplib';
import { email } from '../support/api.js';
import { afterTest, closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import {
  clientOf,
  logged,
  serviceOn,
  stored,
  storedCount,
  transportContract,
} from '../support/transport-contract.js';
import { until } from '../support/until.js';

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const BROKER = process.env.TEST_AMQP_URL || 'amqp://guest:guest@127.0.0.1:5672';

/** A queue of the test's own, and ways to look into it. */
async function newAddress(via = BROKER) {
  const queue = `nest-notify-test.${randomUUID()}`;
  const channel = await (await closing(connect(BROKER))).createConfirmChannel();
  afterTest(() => Promise.all([queue, `${queue}.dead`].map((name) => channel.deleteQueue(name))));
  return {
    url: `${via}?queue=${queue}`,
    options: { transport: Transport.RMQ, options: { urls: [BROKER], queue } },
    queue,
    channel,
    waiting: async (suffix = '') => (await channel.checkQueue(queue + suffix)).messageCount,
    nextDead: () => until(() => channel.get(`${queue}.dead`, { noAck: true })),
    publish(text, properties = {}) {
      channel.sendToQueue(queue, Buffer.from(text), properties);
      return channel.waitForConfirms();
    },
  };
}

async function built(env) {
  const running = await launch(env);
  await until(() => running.output().includes('Taking messages'));
  return running;
}

/** What a stopped service has not acknowledged is back in the queue. */
async function leftAfter(stopping, address) {
  await stopping;
  await until(async () => (await address.channel.checkQueue(address.queue)).consumerCount === 0);
  return address.waiting();
}

describe('the RabbitMQ transport', () => {
  transportContract(newAddress);

  it('sends what was published while it was down, twins and plain JSON too', async () => {
    const address = await newAddress();
    const client = await clientOf(address);
    for (let twin = 0; twin < 3; twin++) await client.emit(email());
    await address.publish(JSON.stringify(email()));
    const { running } = await serviceOn(address);

    await until(async () => (await running.caught()).length === 4);
    expect(await stored(running)).toMatchObject(Array(4).fill({ service: '@broker' }));
    expect(await leftAfter(running.close(), address)).toBe(0);
    expect(await address.waiting('.dead')).toBe(0);
  });

  it('takes the same message id and body for one message', async () => {
    const address = await newAddress();
    const { running } = await serviceOn(address);
    for (const message of ['first', 'first', 'second']) {
      await address.publish(JSON.stringify(email({ message })), { messageId: 'one' });
    }

    await logged(running, 'Message accepted', 3);
    expect(await stored(running)).toHaveLength(2);
  });

  it('dead-letters what is invalid, once and whole, even if that queue was deleted', async () => {
    const address = await newAddress();
    const { running } = await serviceOn(address);
    await address.channel.deleteQueue(`${address.queue}.dead`);
    const cases = [
      ['a-private-word', 'malformed_json'],
      ['', 'malformed_json'],
      ['null', 'invalid_request'],
      [JSON.stringify({ pattern: 'a-private-word', data: email() }), 'unknown_pattern'],
      [JSON.stringify({ pattern: 'notify', data: email({ user: {} }) }), 'no_address'],
      [JSON.stringify(email({ apiKey: 'a-private-word' })), 'unauthorized'],
      [JSON.stringify(email({ message: 'x'.repeat(16 * 1024 * 1024) })), 'body_too_large'],
    ];
    for (const [index, [text, code]] of cases.entries()) {
      await address.publish(text);
      await logged(running, 'Message refused', index + 1);
      await address.channel.assertQueue(`${address.queue}.dead`);
      const { content, properties } = await address.nextDead();
      expect(properties.headers['x-problem-code']).toBe(code);
      expect(content.equals(Buffer.from(text))).toBe(true);
    }

    expect(await leftAfter(running.close(), address)).toBe(0);
    expect(await address.waiting('.dead')).toBe(0);
    expect(JSON.stringify(running.log)).not.toContain('a-private');
  });

  it('keeps messages while the backlog is full, and sends them afterwards', async () => {
    const address = await newAddress();
    const { running, client } = await serviceOn(address, { BACKLOG_LIMIT: '1' });
    await running.ended((await client.send(email())).id);
    await client.emit(email());
    await until(async () => (await running.caught()).length === 2);
    const blocker = await client.send(email({ sendAt: TOMORROW }));

    await client.emit(email());
    const answer = client.send(email());
    await logged(running, 'backlog_full', 4);
    await running.post(`/notifications/${blocker.id}/cancel`);

    expect(await answer).toMatchObject({ service: '@broker' });
    await until(async () => (await running.caught()).length === 4);
    expect(await address.waiting('.dead')).toBe(0);
  });

  it('keeps messages while the database is down', async () => {
    const address = await newAddress();
    const proxy = await closing(startTcpProxy((await emptyDatabase('postgres')).url));
    const running = await built({ DATABASE_URL: proxy.url, TRANSPORT_URL: address.url });
    const client = await clientOf(address);
    proxy.cut('reset');
    await client.emit(email());
    await client.emit(email({ idempotencyKey: 'order-1' }));
    await until(() => running.output().split('storage_unavailable').length > 4);
    proxy.mend();

    await until(async () => (await stored(running))?.length === 2);
    expect(await address.waiting('.dead')).toBe(0);
  }, 300_000);

  it('sends nothing twice after a kill between the commit and the ack', async () => {
    const proxy = await closing(startTcpProxy(BROKER));
    const address = await newAddress(proxy.url);
    const env = { DATABASE_URL: (await emptyDatabase()).url, TRANSPORT_URL: address.url };
    const client = await clientOf(address);
    const killed = await built(env);

    proxy.mute();
    await client.emit(email({ message: 'no id' }));
    await client.emit(email({ message: 'key', idempotencyKey: 'order-1' }));
    await client.emit(new RmqRecordBuilder(email()).setOptions({ messageId: 'one' }).build());
    const answer = client.send(email({ message: 'send' }));
    await until(async () => (await stored(killed)).filter((n) => n.status === 'sent').length === 4);
    const before = await stored(killed);
    await killed.kill('SIGKILL');
    proxy.cut('reset');
    proxy.mend();
    await until(async () => (await address.waiting()) === 4);

    const restarted = await built(env);
    expect(before.map(({ id }) => id)).toContain((await answer).id);
    const { content, properties } = await address.nextDead();
    expect(JSON.parse(content).data.message).toBe('no id');
    expect(properties.headers['x-problem-code']).toBe('possible_duplicate');
    await until(() => restarted.output().split('Message accepted').length > 3);
    expect(await stored(restarted)).toEqual(before);
    expect(await restarted.caught()).toHaveLength(4);
    expect(await leftAfter(restarted.kill('SIGTERM'), address)).toBe(0);
  }, 300_000);

  it('sends a redelivered message with no id that was never stored', async () => {
    const address = await newAddress();
    await (await clientOf(address)).emit(email());
    address.channel.nack(await until(() => address.channel.get(address.queue)));
    const { running } = await serviceOn(address);

    await until(async () => (await running.caught()).length === 1);
    expect(await address.waiting('.dead')).toBe(0);
  });

  it('loses and repeats nothing when it is stopped in the middle of a queue', async () => {
    const address = await newAddress();
    const client = await clientOf(address);
    await Promise.all(Array.from({ length: 100 }, () => client.emit(email())));
    const { running } = await serviceOn(address);
    await logged(running, 'Message accepted');
    const restarted = await running.restart();

    await until(async () => (await address.waiting()) === 0);
    expect(await leftAfter(restarted.close(), address)).toBe(0);
    expect(await restarted.database.query('select id from notifications')).toHaveLength(100);
    expect(await address.waiting('.dead')).toBe(0);
  });

  it('comes back after the broker was away or the queue was deleted', async () => {
    const proxy = await closing(startTcpProxy(BROKER));
    const address = await newAddress(proxy.url);
    const { running, client } = await serviceOn(address);
    proxy.cut('reset');
    await client.emit(email());
    await logged(running, 'Trying to reconnect');
    proxy.mend();
    await storedCount(running, 1);

    await address.channel.deleteQueue(address.queue);
    await until(async () => (await address.channel.assertQueue(address.queue)).consumerCount);
    expect(await client.send(email())).toMatchObject({ service: '@broker' });
  });

  it('serves HTTP while the broker refuses its login, and does not log the password', async () => {
    const { url } = await newAddress(
      Object.assign(new URL(BROKER), { password: 'a-private' }).href,
    );
    const env = {
      DATABASE_URL: (await emptyDatabase()).url,
      TRANSPORT_URL: url,
      LOG_LEVEL: 'debug',
    };
    const running = await launch(env);

    await until(() => /ACCESS.REFUSED/.test(running.output()));
    expect(await running.send(email())).toMatchObject({ status: 'sent' });
    const { code, output } = await running.kill('SIGTERM');
    expect(code).toBe(0);
    expect(output).not.toContain('a-private');
  }, 300_000);

  it.each([
    { durable: false },
    { arguments: { 'x-max-priority': 5, 'x-dead-letter-exchange': 'amq.direct' } },
  ])('uses queues that were declared beforehand with %j', async (options) => {
    const address = await newAddress();
    await address.channel.assertQueue(address.queue, options);
    await address.channel.assertQueue(`${address.queue}.dead`, options);
    const { running } = await serviceOn(address);
    await address.publish(JSON.stringify(email()));
    await address.publish('not JSON');

    await storedCount(running, 1);
    expect((await address.nextDead()).content.toString()).toBe('not JSON');
  });

  it("spends none of a quorum queue's delivery limit on messages that must wait", async () => {
    const address = await newAddress();
    await address.channel.assertQueue(address.queue, {
      arguments: { 'x-queue-type': 'quorum', 'x-delivery-limit': 1 },
    });
    const dead = `${address.queue}.dead`;
    await address.channel.assertQueue(dead, { maxLength: 1, overflow: 'reject-publish' });
    address.channel.sendToQueue(dead, Buffer.from('takes the only place'));
    const { running } = await serviceOn(address, { BACKLOG_LIMIT: '1' });
    await address.publish(JSON.stringify(email({ sendAt: TOMORROW })));
    const blocker = await until(async () => (await stored(running))[0]);

    await address.publish(JSON.stringify(email({ idempotencyKey: 'order-1' })));
    await address.publish(JSON.stringify(email()), { messageId: 'two' });
    await address.publish('not JSON');
    await logged(running, 'backlog_full', 8);
    await logged(running, 'so it is held', 4);
    await running.post(`/notifications/${blocker.id}/cancel`);
    await address.nextDead();

    await until(async () => (await running.caught()).length === 2);
    expect((await address.nextDead()).content.toString()).toBe('not JSON');
  });
});
