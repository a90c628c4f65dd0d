// APNs on loopback, over HTTP/2. It verifies the JWT and its age, allows a new connection one
// stream until it has seen a valid token, and refuses the requests that Apple would.
//
//   const apns = await startApnsFake({ clock?, tls?, maxStreams? });
//   apns.options, apns.env    `push.apns` for the module; the same as environment settings
//   apns.device()             a new device
//   apns.messages             each {token, headers, payload, jwt, connection} that was taken
//   apns.behaviour            (message, stream) => nothing to take it; {status, reason, timestamp?}
//                             or 'refuse' (REFUSED_STREAM) to refuse it; 'hang' or 'reset' (drops
//                             the connection) to take it and not answer; may be async
//   apns.connections, apns.openConnections(), apns.peakStreams, apns.close()
import { generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { jwtVerify } from 'jose';

const KEY_ID = 'FAKEKEY123';
const TEAM_ID = 'FAKETEAM12';
const TOPIC = 'com.example.app';
const MINUTE_MS = 60_000;

export async function startApnsFake({ clock = Date, tls = null, maxStreams = 100 } = {}) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const settings = { maxConcurrentStreams: 1 };
  const server = tls
    ? http2.createSecureServer({ ...tls, settings })
    : http2.createServer({ settings });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  const sockets = new Set();
  const issuedAt = new Map();

  const fake = {
    url,
    options: { key, keyId: KEY_ID, teamId: TEAM_ID, topic: TOPIC, baseUrl: url },
    env: {
      APNS_KEY: key,
      APNS_KEY_ID: KEY_ID,
      APNS_TEAM_ID: TEAM_ID,
      APNS_TOPIC: TOPIC,
      APNS_BASE_URL: url,
    },
    messages: [],
    connections: 0,
    peakStreams: 0,
    behaviour: (_message, _stream): unknown => undefined,
    device: () => ({ provider: 'apns' as const, token: randomBytes(32).toString('hex') }),
    openConnections: () => sockets.size,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };

  async function refuseToken(jwt, connection) {
    if (!jwt) return { status: 403, reason: 'MissingProviderToken' };
    if (!issuedAt.has(jwt)) {
      const rules = { algorithms: ['ES256'], issuer: TEAM_ID, requiredClaims: ['iat'] };
      const verified = await jwtVerify(jwt, publicKey, rules).catch(() => undefined);
      if (verified?.protectedHeader.kid !== KEY_ID) {
        return { status: 403, reason: 'InvalidProviderToken' };
      }
      issuedAt.set(jwt, verified.payload.iat * 1000);
    }
    if (clock.now() - issuedAt.get(jwt) > 60 * MINUTE_MS) {
      return { status: 403, reason: 'ExpiredProviderToken' };
    }
    const sincePrevious = issuedAt.get(jwt) - issuedAt.get(connection.jwt);
    if (connection.jwt !== jwt && Math.abs(sincePrevious) < 20 * MINUTE_MS) {
      return { status: 429, reason: 'TooManyProviderTokenUpdates' };
    }
    if (!connection.jwt && !connection.session.destroyed) {
      connection.session.settings({ maxConcurrentStreams: maxStreams });
    }
    connection.jwt = jwt;
  }

  async function serve(stream, headers, body, connection) {
    const jwt = /^bearer (.+)$/.exec(headers.authorization ?? '')?.[1];
    const token = /^\/3\/device\/(.*)$/.exec(headers[':path'])?.[1];
    let reply = (await refuseToken(jwt, connection)) ?? refuseRequest(token, headers, body);
    if (!reply) {
      const message = { token, headers, payload: JSON.parse(body), jwt, connection: connection.id };
      reply = await fake.behaviour(message, stream);
      if (!reply || reply === 'hang' || reply === 'reset') fake.messages.push(message);
    }
    if (reply === 'hang' || stream.destroyed || stream.closed) return;
    if (reply === 'reset') return connection.socket.destroy();
    if (reply === 'refuse') return stream.close(http2.constants.NGHTTP2_REFUSED_STREAM);
    const { status = 200, ...error } = reply ?? {};
    stream.respond({ ':status': status, 'apns-id': headers['apns-id'] ?? randomUUID() });
    stream.end(reply && JSON.stringify(error));
  }

  server.prependListener('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  server.on('session', (session) => {
    const socket = [...sockets].find(({ remotePort }) => remotePort === session.socket.remotePort);
    const connection = { id: ++fake.connections, session, socket, streams: 0, jwt: undefined };
    session.on('stream', (stream, headers) => {
      const chunks = [];
      fake.peakStreams = Math.max(fake.peakStreams, ++connection.streams);
      stream
        .on('error', () => {})
        .on('close', () => connection.streams--)
        .on('data', (chunk) => chunks.push(chunk))
        .on('end', () => serve(stream, headers, Buffer.concat(chunks), connection));
    });
  });
  return fake;
}

function refuseRequest(token, headers, body) {
  if (headers[':method'] !== 'POST') return { status: 405, reason: 'MethodNotAllowed' };
  if (token === undefined) return { status: 404, reason: 'BadPath' };
  if (body.length > 4096) return { status: 413, reason: 'PayloadTooLarge' };
  const aps = apsOf(body);
  const background = headers['apns-push-type'] === 'background';
  const fits = (header, pattern) => !(header in headers) || pattern.test(headers[header]);
  const valid = {
    BadDeviceToken: /^([\da-f]{2})+$/.test(token) && !/^0+$/.test(token),
    MissingTopic: 'apns-topic' in headers,
    DeviceTokenNotForTopic: headers['apns-topic'] === TOPIC,
    PayloadEmpty: aps,
    InvalidPushType: background ? !aps?.alert : headers['apns-push-type'] === 'alert',
    BadPriority: background
      ? headers['apns-priority'] === '5'
      : fits('apns-priority', /^(1|5|10)$/),
    BadExpirationDate: fits('apns-expiration', /^\d+$/),
    BadCollapseId: fits('apns-collapse-id', /^.{1,64}$/),
    BadMessageId: fits('apns-id', /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/),
  };
  const reason = Object.keys(valid).find((rule) => !valid[rule]);
  return reason && { status: 400, reason };
}

function apsOf(body) {
  try {
    return JSON.parse(body).aps;
  } catch {
    return undefined;
  }
}
