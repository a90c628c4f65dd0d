// A PgBouncer of the test's own on loopback, in front of the test PostgreSQL. What `settings` does
// not name is at PgBouncer's default.
import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loopbackCertificate } from '../fakes/certificate.js';
import { SERVER_URL, throughPort } from '../support/database.js';
import { freePorts, NOBODY, serverFolder, startDaemon } from './daemon.js';

export async function startPgBouncer(settings = {}, { tls = false } = {}) {
  const folder = serverFolder();
  if (process.getuid() === 0) chownSync(folder, NOBODY, NOBODY);
  const [port] = await freePorts(1);
  const write = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const { hostname, port: serverPort, username, password } = new URL(SERVER_URL);
  const certificate = tls ? write('cert.pem', loopbackCertificate().cert) : undefined;
  const all = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    logfile: join(folder, 'log'),
    auth_type: 'trust',
    auth_file: write(
      'users',
      `"${decodeURIComponent(username)}" "${decodeURIComponent(password)}"`,
    ),
    ...(process.getuid() === 0 && { user: 'nobody' }),
    ...(tls && {
      client_tls_sslmode: 'require',
      client_tls_cert_file: certificate,
      client_tls_key_file: write('key.pem', loopbackCertificate().key),
    }),
    ...settings,
  };
  const lines = [
    '[databases]',
    `* = host=${hostname} port=${serverPort || 5432}`,
    '[pgbouncer]',
    ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
  ];
  const command = ['/usr/sbin/pgbouncer', write('pgbouncer.ini', lines.join('\n'))];
  return {
    ...(await startDaemon(command, { folder, port })),
    port,
    certificate,
    /** The same database, reached through this pooler. */
    before: (database) => ({ ...database, url: throughPort(database.url, port) }),
  };
}

/** In turn, so that one client's transactions really do run on different server connections. */
export const TRANSACTION_POOLING = { pool_mode: 'transaction', server_round_robin: 1 };
