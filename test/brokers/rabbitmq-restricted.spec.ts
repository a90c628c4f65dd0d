import { connect } from 'amqplib';
import { startRabbitMq } from '../peers/rabbitmq.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { service } from '../support/service.js';
import { logged } from '../support/transport-contract.js';
import { until } from '../support/until.js';

const VALID = 100;
/** More than the consumer's prefetch. */
const INVALID = 50;

let broker;
beforeAll(async () => {
  broker = await startRabbitMq({
    admin: ['.*', '.*', '.*'],
    narrow: ['^narrow', '^narrow', '^narrow'],
    // As in the manual.
    notify: ['^notify(\\.dead)?$', '^amq\\.default$', '^notify$'],
  });
}, 150_000);
afterAll(() => broker?.close());

/** Fills a queue with invalid and then valid messages, each of which asks for a reply. */
async function fill(queue, options = {}) {
  const connection = await connect(broker.urlFor('admin'));
  const channel = await connection.createConfirmChannel();
  await channel.assertQueue(queue, options);
  const { queue: replyTo } = await channel.assertQueue(`replies.${queue}`);
  for (let n = 0; n < INVALID + VALID; n++) {
    const body = n < INVALID ? 'not JSON' : JSON.stringify(email());
    channel.sendToQueue(queue, Buffer.from(body), { replyTo, messageId: String(n) });
  }
  await channel.waitForConfirms();
  await connection.close();
  const watcher = await (await closing(connect(broker.urlFor('admin')))).createChannel();
  return async (name) => (await watcher.checkQueue(name)).messageCount;
}

const consume = (user, queue) =>
  service({ TRANSPORT_URL: `${broker.urlFor(user)}?queue=${queue}` });

it('needs no more rights than the manual lists', async () => {
  const count = await fill('notify');
  await consume('notify', 'notify');

  await until(async () => (await count('replies.notify')) === INVALID + VALID);
  expect(await count('notify.dead')).toBe(INVALID);
});

it.each(['classic', 'quorum'])(
  'goes on consuming a %s queue with no right to publish, and loses no invalid message',
  async (type) => {
    const queue = `narrow.${type}`;
    const count = await fill(queue, { arguments: { 'x-queue-type': type } });
    const running = await consume('narrow', queue);

    await logged(running, 'Message accepted', VALID);
    expect(JSON.stringify(running.log)).toMatch(/so it is held[^}]*amq\.default/);
    await running.close();
    await until(async () => (await count(queue)) === INVALID);
  },
);

it('goes on consuming under a memory alarm, and publishes when it ends', async () => {
  const count = await fill('alarmed');
  await broker.setMemoryAlarm(true);
  const running = await consume('admin', 'alarmed');

  await logged(running, 'Message accepted', VALID);
  await logged(running, 'blocks publishing');
  await broker.setMemoryAlarm(false);
  await until(async () => (await count('replies.alarmed')) === INVALID + VALID);
  expect(await count('alarmed.dead')).toBe(INVALID);
});
