// A RabbitMQ node of the test's own, on loopback, for what must not be done to a shared one.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePorts, serverFolder, startDaemon } from './daemon.js';

/** Debian's commands in /usr/sbin would switch to the system node's user and settings. */
const BIN = '/usr/lib/rabbitmq/bin';

/** `users` maps each name, which is its password too, to its configure, write and read rights. */
export async function startRabbitMq(users) {
  const folder = serverFolder();
  const [port, distributionPort, epmdPort] = await freePorts(3);
  const file = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const definitions = {
    vhosts: [{ name: '/' }],
    users: Object.keys(users).map((name) => ({ name, password: name, tags: [] })),
    permissions: Object.entries(users).map(([user, [configure, write, read]]) => ({
      user,
      vhost: '/',
      configure,
      write,
      read,
    })),
  };
  const node = `test-${port}@localhost`;
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    LANG: 'C.UTF-8',
    ERL_EPMD_PORT: String(epmdPort),
    RABBITMQ_NODENAME: node,
    RABBITMQ_DIST_PORT: String(distributionPort),
    RABBITMQ_MNESIA_BASE: folder,
    RABBITMQ_LOG_BASE: folder,
    RABBITMQ_LOGS: join(folder, 'log'),
    RABBITMQ_CONF_ENV_FILE: file('env.conf', ''),
    RABBITMQ_ENABLED_PLUGINS_FILE: file('plugins', '[].'),
    RABBITMQ_CONFIG_FILE: file(
      'rabbitmq.conf',
      `listeners.tcp.1 = 127.0.0.1:${port}
distribution.listener.interface = 127.0.0.1
load_definitions = ${file('definitions.json', JSON.stringify(definitions))}
`,
    ),
  };
  // Left to itself, Erlang would start a port mapper that outlives the node.
  const epmd = await startDaemon(['epmd', '-address', '127.0.0.1', '-port', String(epmdPort)], {
    folder: serverFolder(),
    port: epmdPort,
  });
  const daemon = await startDaemon([`${BIN}/rabbitmq-server`], {
    folder,
    port,
    env,
    timeoutMs: 120_000,
  }).catch((error) => epmd.close().then(() => Promise.reject(error)));
  const control = (...args) =>
    promisify(execFile)(`${BIN}/rabbitmqctl`, ['-n', node, ...args], { env });
  return {
    urlFor: (user) => `amqp://${user}:${user}@127.0.0.1:${port}`,
    setMemoryAlarm: (on) => control('set_vm_memory_high_watermark', on ? '0' : '0.9'),
    close: () => daemon.close().then(epmd.close),
  };
}
