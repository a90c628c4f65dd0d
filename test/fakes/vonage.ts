// Vonage's Messages API on loopback, as a vendor-server.ts. It checks the login and the fields.
//
//   vonage.options, vonage.settings   the account, for the library and the service
//   vonage.application()              the options of an application, with a new key
//   vonage.signed(event, claims?)     the {headers, body} of a callback
import { createHash, generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import { hasOnly, startVendorServer } from './vendor-server.js';

const FIELDS = 'channel message_type to from text client_ref ttl sms webhook_url webhook_version';

export function vonageError(status, code, title = 'Refused') {
  return {
    status,
    body: { type: `https://developer.vonage.com/api-errors/messages#${code}`, title },
  };
}

export async function startVonageFake({ clock = Date } = {}) {
  const [apiKey, apiSecret, signatureSecret] = [4, 8, 25].map((size) =>
    randomBytes(size).toString('hex'),
  );
  const login = Buffer.from(`${apiKey}:${apiSecret}`).toString('base64');
  const applicationId = randomUUID();
  let publicKey;

  async function isApplication(authorization = '') {
    const rules = {
      algorithms: ['RS256'],
      requiredClaims: ['iat', 'jti'],
      currentDate: new Date(clock.now()),
    };
    const token = authorization.replace('Bearer ', '');
    const verified = await jwtVerify(token, publicKey, rules).catch(() => undefined);
    return verified?.payload.application_id === applicationId;
  }

  const fake = await startVendorServer(async ({ url, headers: { authorization }, json = {} }) => {
    const isAccount = authorization === `Basic ${login}`;
    if (isAccount && url === '/account/get-balance') return { status: 200, body: { value: 2 } };
    if (url !== '/v1/messages' || !(isAccount || (await isApplication(authorization)))) {
      return vonageError(401, 'unauthorized', 'Unauthorized');
    }
    const { channel, message_type, to, from, text = '', client_ref = '', ttl = 20 } = json;
    const valid =
      hasOnly(json, FIELDS) &&
      channel === 'sms' &&
      message_type === 'text' &&
      /^\d{7,15}$/.test(to) &&
      /^[\w ]+$/.test(from ?? '') &&
      text.length > 0 &&
      text.length <= 1000 &&
      client_ref.length <= 100 &&
      Number.isInteger(ttl) &&
      ttl >= 20;
    if (!valid) return vonageError(422, 1020, 'Invalid params');
    const message_uuid = randomUUID();
    return { message: { ...json, message_uuid }, reply: { status: 202, body: { message_uuid } } };
  });

  const from = '+15005550006';
  return Object.assign(fake, {
    secrets: [apiSecret, login, signatureSecret],
    options: { apiKey, apiSecret, from, signatureSecret, baseUrl: fake.url },
    settings: {
      VONAGE_API_KEY: apiKey,
      VONAGE_API_SECRET: apiSecret,
      VONAGE_FROM: from,
      VONAGE_SIGNATURE_SECRET: signatureSecret,
      VONAGE_BASE_URL: fake.url,
    },
    application() {
      const pair = generateKeyPairSync('rsa', { modulusLength: 2048 });
      publicKey = pair.publicKey;
      const privateKey = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
      return { applicationId, privateKey, from, baseUrl: fake.url };
    },
    async signed(event, { secret = signatureSecret, alg = 'HS256', ...claims } = {}) {
      const body = JSON.stringify(event, null, 1);
      const payload_hash = createHash('sha256').update(body).digest('hex');
      const iat = Math.floor(clock.now() / 1000);
      const token = await new SignJWT({
        iat,
        jti: randomUUID(),
        iss: 'Vonage',
        payload_hash,
        api_key: apiKey,
        ...claims,
      })
        .setProtectedHeader({ alg, typ: 'JWT' })
        .sign(Buffer.from(secret));
      return { body, headers: { authorization: `Bearer ${token}` } };
    },
  });
}
