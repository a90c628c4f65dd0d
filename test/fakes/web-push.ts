// A push service and its browsers on loopback. It verifies VAPID, checks the headers of RFC 8030
// and decrypts each message as the browser would.
//
//   const webPush = await startWebPushFake({ clock?, tls?, vapid? });
//   webPush.options, webPush.env    `push.webPush` for the module; the same as environment settings
//   webPush.subscribe()             a new device; any other endpoint is answered with 410
//   webPush.messages                each {endpoint, headers, payload, jwt} that was taken
//   webPush.behaviour               (message, response) => nothing to take it, {status, headers?,
//                                   body?} to refuse it, or 'hang' or 'reset' to take it and not
//                                   answer; may be async
//   webPush.requests, webPush.close()
//
// Pass one fake's `options` as `vapid` to start a second service for the same sender.
import {
  createDecipheriv,
  createECDH,
  generateKeyPairSync,
  hkdfSync,
  randomBytes,
  randomUUID,
} from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import { jwtVerify } from 'jose';

export async function startWebPushFake({ clock = Date, tls = null, vapid = newKeys() } = {}) {
  const server = tls ? https.createServer(tls) : http.createServer();
  server.keepAliveTimeout = 120_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  const url = `${tls ? 'https' : 'http'}://${host}`;
  const { publicKey, privateKey } = vapid;
  const subject = 'mailto:ops@example.com';
  const verificationKey = asJwk(Buffer.from(publicKey, 'base64url'));
  const browsers = new Map();

  const fake = {
    url,
    host,
    options: { publicKey, privateKey, subject, allowedHosts: [host] },
    env: {
      VAPID_PUBLIC_KEY: publicKey,
      VAPID_PRIVATE_KEY: privateKey,
      VAPID_SUBJECT: subject,
      WEB_PUSH_ALLOWED_HOSTS: host,
    },
    messages: [],
    requests: 0,
    behaviour: (_message, _response): unknown => undefined,
    subscribe() {
      const curve = createECDH('prime256v1');
      const p256dh = curve.generateKeys('base64url');
      const auth = randomBytes(16);
      const endpoint = `${url}/push/${randomUUID()}`;
      browsers.set(endpoint, { curve, auth });
      const keys = { p256dh, auth: auth.toString('base64url') };
      return { provider: 'webpush' as const, endpoint, keys };
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };

  async function isSigned(jwt) {
    const rules = { algorithms: ['ES256'], audience: url, currentDate: new Date(clock.now()) };
    const { payload } = await jwtVerify(jwt, verificationKey, rules).catch(() => ({}));
    // As at Apple, a subject on localhost is refused.
    return (
      payload?.exp * 1000 <= clock.now() + 86_400_000 &&
      /^(mailto|https):(?!.*localhost)/.test(payload.sub)
    );
  }

  async function route({ method, url: path, headers }, body, response) {
    const endpoint = url + path;
    const [, jwt, sender] = /^vapid t=(\S+), k=(\S+)$/.exec(headers.authorization ?? '') ?? [];
    if (!jwt) return { status: 401 };
    if (sender !== publicKey || !(await isSigned(jwt))) return { status: 403 };
    if (!browsers.has(endpoint)) return { status: 410 };
    if (body.length > 4096) return { status: 413 };
    const wellFormed =
      method === 'POST' &&
      headers['content-encoding'] === 'aes128gcm' &&
      // Microsoft refuses a TTL of 0, and Apple a topic whose length no base64 can have.
      /^[1-9]\d*$/.test(headers.ttl) &&
      headers.topic?.length % 4 !== 1 &&
      /^(very-low|low|normal|high)$/.test(headers.urgency ?? 'normal') &&
      /^[\w-]{1,32}$/.test(headers.topic ?? 'none');
    if (!wellFormed) return { status: 400 };

    const payload = JSON.parse(decrypt(body, browsers.get(endpoint)));
    const message = { endpoint, headers, payload, jwt };
    const reply = await fake.behaviour(message, response);
    if (typeof reply !== 'object') fake.messages.push(message);
    return reply ?? { status: 201, headers: { location: `${url}/message/${randomUUID()}` } };
  }

  server.on('request', async (request, response) => {
    fake.requests++;
    // A sender that is killed mid-request leaves half a body.
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const reply = await route(request, body, response);
    if (reply === 'hang') return;
    if (reply === 'reset') return void request.socket.destroy();
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  return fake;
}

/** RFC 8291, written apart from the library that encrypts so that each checks the other. */
export function decrypt(body, { curve, auth }) {
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, 21 + body[20]);
  const record = body.subarray(21 + body[20]);
  const info = Buffer.concat([Buffer.from('WebPush: info\0'), curve.getPublicKey(), senderKey]);
  const secret = Buffer.from(hkdfSync('sha256', curve.computeSecret(senderKey), auth, info, 32));
  const derive = (label, length) =>
    Buffer.from(hkdfSync('sha256', secret, salt, `Content-Encoding: ${label}\0`, length));

  const decipher = createDecipheriv('aes-128-gcm', derive('aes128gcm', 16), derive('nonce', 12));
  decipher.setAuthTag(record.subarray(-16));
  const padded = Buffer.concat([decipher.update(record.subarray(0, -16)), decipher.final()]);
  return padded.toString('utf8', 0, padded.lastIndexOf(2));
}

export function newKeys() {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { x, y, d } = privateKey.export({ format: 'jwk' });
  const point = [Buffer.of(4), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')];
  return { publicKey: Buffer.concat(point).toString('base64url'), privateKey: d };
}

function asJwk(point) {
  const [x, y] = [point.toString('base64url', 1, 33), point.toString('base64url', 33)];
  return { kty: 'EC', crv: 'P-256', x, y };
}
