// A Dovecot of the test's own, on loopback, that serves one Maildir over IMAP with TLS.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loopbackCertificate } from '../fakes/certificate.js';
import { freePorts, NOBODY, serverFolder, startDaemon } from './daemon.js';

const USER = 'shop@example.com';
export const PASSWORD = 'p@ss/w0rd';

export async function startDovecot(maildir) {
  const folder = serverFolder();
  const [port, tlsPort] = await freePorts(2);
  const { key, cert } = loopbackCertificate();
  writeFileSync(join(folder, 'tls.pem'), key + cert);
  writeFileSync(
    join(folder, 'users'),
    `${USER}:{PLAIN}${PASSWORD}:${NOBODY}:${NOBODY}::${maildir}::\n`,
  );
  writeFileSync(join(folder, 'dovecot.conf'), configuration(folder, port, tlsPort));
  const command = ['/usr/sbin/dovecot', '-F', '-c', join(folder, 'dovecot.conf')];
  const login = `${encodeURIComponent(USER)}:${encodeURIComponent(PASSWORD)}`;
  return {
    ...(await startDaemon(command, { folder, port })),
    url: `imaps://${login}@127.0.0.1:${tlsPort}`,
    startTlsUrl: `imap://${login}@127.0.0.1:${port}/INBOX`,
    ca: cert,
  };
}

const configuration = (folder, port, tlsPort) => `
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
listen = 127.0.0.1
protocols = imap
ssl_cert = <${folder}/tls.pem
ssl_key = <${folder}/tls.pem
mail_location = maildir:~
auth_failure_delay = 0
passdb {
  driver = passwd-file
  args = ${folder}/users
}
userdb {
  driver = passwd-file
  args = ${folder}/users
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${port}
  }
  inet_listener imaps {
    port = ${tlsPort}
  }
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
`;
