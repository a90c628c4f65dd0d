// FCM HTTP v1 and Google's token service on loopback. It verifies the service account's JWT and
// refuses the messages that FCM would.
//
//   const fcm = await startFcmFake({ clock?, tls? });
//   fcm.options, fcm.env      `push.fcm` for the module; the same as environment settings
//   fcm.device()              a new device
//   fcm.messages              each `message` that was taken
//   fcm.behaviour             (message) => nothing to take it, a reply such as `fcmError(…)` to
//                             refuse it, or 'hang' or 'reset' to take it and not answer; may be async
//   fcm.tokenBehaviour        the same for token requests
//   fcm.issuedTokens, fcm.revokeTokens(), fcm.close()
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { jwtVerify } from 'jose';

const PROJECT = 'fake-project';
const EMAIL = `notify@${PROJECT}.iam.gserviceaccount.com`;
const SCOPE = 'https://www.googleapis.com/auth/firebase.messaging';
const FIELDS = ['token', 'topic', 'notification', 'data', 'android', 'apns', 'webpush'];

let keyPair;

export function fcmError(status, errorCode, headers = {}) {
  const detail = { '@type': 'type.googleapis.com/google.firebase.fcm.v1.FcmError', errorCode };
  return { ...googleError(status, status === 404 ? 'NOT_FOUND' : errorCode, [detail]), headers };
}

/** An error from Google's front end, which carries no FCM code. */
export function googleError(code, status, details = []) {
  const message = 'Wording that no client should rely on';
  return { status: code, body: { error: { code, message, status, details } } };
}

export async function startFcmFake({ clock = Date, tls = null } = {}) {
  const { publicKey, privateKey } = (keyPair ??= generateKeyPairSync('rsa', {
    modulusLength: 2048,
  }));
  const expiries = new Map();
  const server = tls ? https.createServer(tls) : http.createServer();
  server.keepAliveTimeout = 120_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  const credentials = {
    type: 'service_account',
    project_id: PROJECT,
    private_key_id: 'fake-key',
    private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    client_email: EMAIL,
    token_uri: `${url}/token`,
  };

  const fake = {
    url,
    options: { credentials, baseUrl: url },
    env: { FCM_CREDENTIALS: JSON.stringify(credentials), FCM_BASE_URL: url },
    messages: [],
    issuedTokens: [],
    behaviour: (_message): unknown => undefined,
    tokenBehaviour: (): unknown => undefined,
    device: () => ({ provider: 'fcm' as const, token: `fake:APA91b${randomUUID()}` }),
    revokeTokens: () => expiries.clear(),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };

  async function grant(form) {
    const claims = await jwtVerify(form.get('assertion'), publicKey, {
      algorithms: ['RS256'],
      issuer: EMAIL,
      audience: credentials.token_uri,
      currentDate: new Date(clock.now()),
    }).then(
      ({ payload }) => payload,
      () => undefined,
    );
    const valid =
      form.get('grant_type') === 'urn:ietf:params:oauth:grant-type:jwt-bearer' &&
      claims?.scope === SCOPE &&
      claims.exp - claims.iat <= 3600;
    if (!valid) return { status: 400, body: { error: 'invalid_grant' } };

    const reply = await fake.tokenBehaviour();
    if (reply) return reply;
    const token = `ya29.${randomUUID()}`;
    fake.issuedTokens.push(token);
    expiries.set(`Bearer ${token}`, clock.now() + 3_600_000);
    return { status: 200, body: { access_token: token, expires_in: 3600, token_type: 'Bearer' } };
  }

  async function route(request, body) {
    if (request.method !== 'POST') return googleError(404, 'NOT_FOUND');
    if (request.url === '/token') return grant(new URLSearchParams(body));
    if (!(clock.now() < expiries.get(request.headers.authorization))) {
      return googleError(401, 'UNAUTHENTICATED');
    }
    if (request.url !== `/v1/projects/${PROJECT}/messages:send`) {
      return googleError(403, 'PERMISSION_DENIED');
    }
    const { message, validate_only } = JSON.parse(body);
    const field = invalidField(message);
    if (field) {
      const type = 'type.googleapis.com/google.rpc.BadRequest';
      return googleError(400, 'INVALID_ARGUMENT', [
        { '@type': type, fieldViolations: [{ field }] },
      ]);
    }
    const sent = { status: 200, body: { name: `projects/${PROJECT}/messages/${randomUUID()}` } };
    if (validate_only) return sent;

    const reply = await fake.behaviour(message);
    if (typeof reply !== 'object') fake.messages.push(message);
    return reply ?? sent;
  }

  server.on('request', async (request, response) => {
    // A sender that is killed mid-request leaves half a body.
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const reply = await route(request, body);
    if (reply === 'hang') return;
    if (reply === 'reset') return void request.socket.destroy();
    response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers });
    response.end(JSON.stringify(reply.body));
  });
  return fake;
}

function invalidField(message) {
  const { token, topic, notification = {}, data = {}, android = {}, apns, webpush } = message;
  const bytes = Buffer.byteLength([notification, data].flatMap(Object.entries).flat().join(''));
  const background = apns?.headers?.['apns-push-type'] === 'background';
  const valid = {
    message: Object.keys(message).every((key) => FIELDS.includes(key)) && bytes <= 4096,
    'message.token': Boolean(token) !== Boolean(topic),
    'message.data': Object.entries(data).every(
      ([key, value]) =>
        typeof value === 'string' &&
        !/^(from$|message_type$|google\.|gcm\.notification\.)/.test(key),
    ),
    'message.android.priority': [undefined, 'HIGH', 'NORMAL'].includes(android.priority),
    'message.android.ttl':
      android.ttl === undefined || Number(/^(\d+)s$/.exec(android.ttl)?.[1]) <= 2_419_200,
    'message.apns.headers': !background || apns.headers['apns-priority'] === '5',
    'message.webpush.fcm_options.link': webpush?.fcm_options?.link.startsWith('https://') ?? true,
  };
  return Object.keys(valid).find((field) => !valid[field]);
}
