// A real SMTP server on loopback that keeps what it is sent.
//
//   const smtp = await startSmtpFake({ tls: 'starttls', auth: { user, pass } });   // both optional
//   smtp.url, smtp.options, smtp.settings   for a client, the library and the service
//   smtp.mails                              [{ from, to, raw, messageId, secure, user, connection }]
//   smtp.behave = ({ stage, address }) => (stage === 'rcpt' ? { code: 550 } : 'accept');
//
// `behave` is asked at every stage, and may be async. At `data` the whole body has been read. It is
// kept in `mails` if the hook accepts it, or before a hang or reset whose name ends in `-after-keep`.
import type { AddressInfo, Socket } from 'node:net';
import { SMTPServer } from 'smtp-server';
import { loopbackCertificate } from './certificate.js';

export interface FakeMail {
  /** The envelope: `to` lists every recipient that was accepted. */
  from: string;
  to: string[];
  raw: string;
  messageId?: string;
  secure: boolean;
  user?: string;
  /** What the client said in EHLO. */
  clientName: string;
  connection: string;
}

export interface SmtpStep {
  stage: 'connect' | 'auth' | 'mail' | 'rcpt' | 'data';
  connection: string;
  /** The sender at `mail`, the recipient at `rcpt`. */
  address?: string;
  /** At `data`. */
  mail?: FakeMail;
}

export type SmtpAction =
  | 'accept'
  | 'hang'
  | 'reset'
  | 'hang-after-keep'
  | 'reset-after-keep'
  | { code: number; text?: string }
  | undefined;

export interface SmtpFakeOptions {
  port?: number;
  tls?: 'starttls' | 'implicit';
  /** With `takesToken`, it offers only XOAUTH2. */
  auth?: { user: string; pass?: string; takesToken?: (token: string) => boolean };
  /** `false` leaves SMTPUTF8 out of what it offers. */
  utf8?: boolean;
  behave?: (step: SmtpStep) => SmtpAction | Promise<SmtpAction>;
}

export type SmtpFake = Awaited<ReturnType<typeof startSmtpFake>>;

export async function startSmtpFake({
  port = 0,
  tls,
  auth,
  utf8 = true,
  behave,
}: SmtpFakeOptions = {}) {
  const certificate = tls && loopbackCertificate();
  // By client port, and always the outermost: closing a socket from under TLS can crash Node 20.
  const sockets = new Map<number | undefined, Socket>();

  function track(socket: Socket) {
    const { remotePort } = socket;
    sockets.set(remotePort, socket.setNoDelay(true));
    socket.once('close', () => sockets.delete(remotePort));
  }

  async function decide(session, step: Omit<SmtpStep, 'connection'>, done) {
    const action = (await fake.behave({ ...step, connection: session.id })) ?? 'accept';
    if (typeof action === 'object') return done(reply(action.code, action.text));
    if (step.mail && (action === 'accept' || action.endsWith('-keep'))) fake.mails.push(step.mail);
    if (action === 'accept') done();
    else if (action.startsWith('reset')) drop(sockets.get(session.remotePort), session.secure);
  }

  const server = new SMTPServer({
    ...certificate,
    secure: tls === 'implicit',
    disabledCommands: [...(tls === 'starttls' ? [] : ['STARTTLS']), ...(auth ? [] : ['AUTH'])],
    ...(auth?.takesToken && { authMethods: ['XOAUTH2'] }),
    allowInsecureAuth: !tls,
    disableReverseLookup: true,
    hideSMTPUTF8: !utf8,
    closeTimeout: 100,
    onConnect: (session, done) => void decide(session, { stage: 'connect' }, done),
    onSecure(socket, _session, done) {
      track(socket);
      done();
    },
    onAuth({ username, password, accessToken }, session, done) {
      fake.logins++;
      const isRight = auth?.takesToken?.(accessToken) ?? password === auth?.pass;
      if (username !== auth?.user || !isRight) return done(reply(535, 'Bad login'));
      void decide(session, { stage: 'auth' }, (error) => done(error, { user: username }));
    },
    onMailFrom: ({ address }, session, done) =>
      void decide(session, { stage: 'mail', address }, done),
    onRcptTo: ({ address }, session, done) =>
      void decide(session, { stage: 'rcpt', address }, done),
    onData(stream, session, done) {
      const chunks: Buffer[] = [];
      stream.on('data', (chunk) => chunks.push(chunk));
      // A client that hangs up in mid-body has sent nothing.
      stream.on('error', () => {});
      stream.on('end', () => {
        const mail = readMail(Buffer.concat(chunks).toString(), session);
        void decide(session, { stage: 'data', mail }, done);
      });
    },
  });
  // Clients that vanish are what many tests are about.
  server.on('error', () => {});
  if (tls !== 'implicit') server.server.on('connection', track);
  await new Promise<void>((resolve, reject) => {
    server.server.once('error', reject).listen(port, '127.0.0.1', resolve);
  });

  const bound = (server.server.address() as AddressInfo).port;
  const login = auth?.pass
    ? `${encodeURIComponent(auth.user)}:${encodeURIComponent(auth.pass)}@`
    : '';
  const url = `${tls === 'implicit' ? 'smtps' : 'smtp'}://${login}127.0.0.1:${bound}`;
  const fake = {
    url,
    port: bound,
    options: { url, ...(certificate && { ca: certificate.cert }) },
    settings: { SMTP_URL: url, ...(certificate && { SMTP_CA: certificate.cert }) },
    mails: [] as FakeMail[],
    /** How many times a password was presented, right or wrong. */
    logins: 0,
    behave: behave ?? ((() => 'accept') as NonNullable<SmtpFakeOptions['behave']>),
    openConnections: () => sockets.size,
    /** Stops listening and cuts every connection. Safe to call twice. */
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets.values()) socket.destroy();
      }),
  };
  return fake;
}

function reply(responseCode: number, text = 'Refused by the fake') {
  return Object.assign(new Error(text), { responseCode });
}

/** Node can send a TCP reset only on a socket that TLS has not taken over. */
function drop(socket, secure: boolean) {
  if (secure) socket?.destroy();
  else socket?.resetAndDestroy();
}

function readMail(raw: string, { envelope, secure, user, id, hostNameAppearsAs }): FakeMail {
  return {
    from: envelope.mailFrom.address,
    to: envelope.rcptTo.map(({ address }) => address),
    raw,
    messageId: /^Message-ID:\s*(<[^>]*>)/im.exec(raw)?.[1],
    secure,
    user: user || undefined,
    clientName: hostNameAppearsAs,
    connection: id,
  };
}
