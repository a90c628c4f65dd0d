import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';

const END_OF_MAIL = '\r\n.\r\n';
const REPLIES = {
  EHLO: '250-sink\r\n250-PIPELINING\r\n250 8BITMIME',
  DATA: '354 Go on',
  QUIT: '221 Bye',
};

/** The least that an SMTP server can do, so that it takes little CPU from what is measured. */
export async function startSink({ delayMs = 0 } = {}) {
  const arrivals = new EventEmitter();
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    let unread = '';
    let inMail = false;
    const take = (mail) => {
      sink.count++;
      socket.write('250 Taken\r\n');
      arrivals.emit('mail', mail);
    };
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    socket.setEncoding('latin1').write('220 sink\r\n');
    socket.on('data', (text) => {
      unread += text;
      let replies = '';
      for (let end; (end = unread.indexOf(inMail ? END_OF_MAIL : '\r\n')) >= 0;) {
        const piece = unread.slice(0, end);
        unread = unread.slice(end + (inMail ? END_OF_MAIL.length : 2));
        if (!inMail) replies += `${REPLIES[piece.slice(0, 4)] ?? '250 OK'}\r\n`;
        else if (sink.delayMs) setTimeout(take, sink.delayMs, piece);
        else take(piece);
        inMail = !inMail && piece === 'DATA';
      }
      if (replies) socket.write(replies);
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const sink = {
    url: `smtp://127.0.0.1:${server.address().port}`,
    count: 0,
    delayMs,
    /** Resolves with the time of the first mail for which `test` holds. */
    arrival: (test) =>
      new Promise<number>((resolve) => {
        arrivals.on('mail', function check(mail) {
          if (!test(mail)) return;
          arrivals.off('mail', check);
          resolve(performance.now());
        });
      }),
    /** Resolves with the time at which this many more have arrived. */
    next(mails) {
      const total = sink.count + mails;
      return sink.arrival(() => sink.count >= total);
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return sink;
}
