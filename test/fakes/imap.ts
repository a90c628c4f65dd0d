// An IMAP server on loopback with one folder, for the faults that Dovecot cannot be made to show.
//
//   const imap = await startImapFake(mails);   their UIDs count from 1
//   imap.login            the answer to LOGIN
//   imap.refusals[uid]    the answer to a FETCH of that mail; 'BYE' hangs up
//   imap.fetched          each UID that was asked for
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';

export async function startImapFake(mails) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.write('* OK [CAPABILITY IMAP4rev1] Ready\r\n');
    createInterface({ input: socket })
      .on('error', () => {})
      .on('line', (line) => {
        const [tag, command, argument] = line.replace(' UID ', ' ').split(' ');
        const lines = answer(command, argument);
        const status = lines.pop();
        if (status === 'BYE') return socket.end('* BYE Internal error\r\n');
        socket.write([...lines.map((each) => `* ${each}`), `${tag} ${status}\r\n`].join('\r\n'));
      });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const fake = {
    url: `imap://user:password@127.0.0.1:${server.address().port}`,
    login: 'OK Welcome',
    refusals: {},
    fetched: [],
    close() {
      for (const socket of sockets) socket.destroy();
      return once(server.close(), 'close');
    },
  };

  function answer(command, argument) {
    const answers = {
      CAPABILITY: () => ['CAPABILITY IMAP4rev1', 'OK Done'],
      LOGIN: () => [fake.login],
      LIST: () => ['LIST () "/" INBOX', 'OK Done'],
      SELECT: () => [`${mails.length} EXISTS`, 'OK [UIDVALIDITY 1] Valid', 'OK [READ-WRITE] Done'],
      SEARCH: () => [['SEARCH', ...mails.map((_, index) => index + 1)].join(' '), 'OK Done'],
      FETCH: () => fetchMail(Number(argument)),
    };
    return answers[command]?.() ?? ['OK Done'];
  }

  function fetchMail(uid) {
    fake.fetched.push(uid);
    if (fake.refusals[uid]) return [fake.refusals[uid]];
    const mail = mails[uid - 1];
    return [`${uid} FETCH (UID ${uid} BODY[]<0> {${mail.length}}\r\n${mail})`, 'OK Done'];
  }
  return fake;
}
