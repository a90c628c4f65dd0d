// A Postfix of the test's own, on loopback. It has no SMTP client, and so can relay nowhere.
//
// It keeps mail for ada@, josé@, shop@ and user1@, user2@… at example.com. At `url` it refuses
// other names; at `trustingUrl` it takes them and sends a bounce, as a relay on the way would.
import { execFileSync } from 'node:child_process';
import {
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { loopbackCertificate } from '../fakes/certificate.js';
import { freePorts, NOBODY, serverFolder, startDaemon } from './daemon.js';

export async function startPostfix() {
  const folder = serverFolder();
  const [port, trustingPort] = await freePorts(2);
  const { key, cert } = loopbackCertificate();
  const at = (name) => join(folder, name);
  for (const name of ['conf', 'queue', 'mail']) mkdirSync(at(name));
  chownSync(at('mail'), NOBODY, NOBODY);
  writeFileSync(at('tls.pem'), key + cert);
  writeFileSync(at('conf/main.cf'), mainCf(folder));
  writeFileSync(at('conf/master.cf'), masterCf(port, trustingPort));
  execFileSync('/usr/sbin/postfix', ['-c', at('conf'), 'check']);
  const daemon = await startDaemon(['/usr/lib/postfix/sbin/master', '-c', at('conf')], {
    folder,
    port,
  });

  const maildir = (box) => at(`mail/${box}`);
  const queued = () =>
    ['incoming', 'active', 'deferred']
      .flatMap((queue) =>
        readdirSync(at(`queue/${queue}`), { recursive: true, withFileTypes: true }),
      )
      .filter((entry) => entry.isFile());
  return {
    ...daemon,
    url: `smtp://127.0.0.1:${port}`,
    trustingUrl: `smtp://127.0.0.1:${trustingPort}`,
    ca: cert,
    maildir,
    isIdle: () => queued().length === 0,
    /** What `ada`, `shop` or `users` has been sent, oldest first. */
    mails(box) {
      const inbox = join(maildir(box), 'new');
      const names = existsSync(inbox) ? readdirSync(inbox).sort() : [];
      return names.map((name) => readFileSync(join(inbox, name)));
    },
  };
}

const mainCf = (folder) => `
compatibility_level = 3.6
queue_directory = ${folder}/queue
data_directory = ${folder}/data
maillog_file_prefixes = ${folder}
maillog_file = ${folder}/log
myhostname = mx.example.com
mydestination =
alias_maps =
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
in_flow_delay = 0
default_transport = error:relays nowhere
smtpd_peername_lookup = no
smtpd_relay_restrictions = reject_unauth_destination
smtpd_helo_restrictions = reject_non_fqdn_helo_hostname, check_helo_access regexp:{ {/^\\[/ REJECT} }
smtpd_sender_restrictions = check_sender_access inline:{ stranger.example=REJECT }
smtpd_tls_security_level = encrypt
smtpd_tls_chain_files = ${folder}/tls.pem
smtpd_tls_received_header = yes
virtual_mailbox_domains = example.com
virtual_mailbox_base = ${folder}/mail
virtual_mailbox_maps = inline:{ ada@example.com=ada/, josé@example.com=ada/, shop@example.com=shop/ },
  regexp:{ {/^user[0-9]+@example.com/ users/} }
virtual_uid_maps = static:${NOBODY}
virtual_gid_maps = static:${NOBODY}
`;

const masterCf = (port, trustingPort) => `
127.0.0.1:${port} inet n - n - - smtpd
127.0.0.1:${trustingPort} inet n - n - - smtpd -o smtpd_reject_unlisted_recipient=no
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
tlsmgr unix - - n 1000 1 tlsmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
`;
