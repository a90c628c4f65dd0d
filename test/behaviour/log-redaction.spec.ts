import { startApnsFake } from '../fakes/apns.js';
import { fcmError, startFcmFake } from '../fakes/fcm.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { startWebPushFake } from '../fakes/web-push.js';
import { ADA, email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { at, startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const BODY = 'Your reset code is purple-walrus-42';
const PASSWORD = 'smtp-password-9f3a';
const WEBHOOK_KEY = Buffer.alloc(32, 'k').toString('base64');

describe('logs, errors and metrics', () => {
  it('hold no secret and no message body after each kind of provider failure', async () => {
    const [smtp, twilio, fcm, apns, webPush] = await Promise.all(
      [
        startSmtpFake({ tls: 'starttls', auth: { user: 'shop', pass: PASSWORD } }),
        startTwilioFake(),
        startFcmFake(),
        startApnsFake(),
        startWebPushFake(),
      ].map(closing),
    );
    const receiver = await startReceiver();
    receiver.answer = () => 500;
    const api = await service({
      ...smtp.settings,
      ...twilio.settings,
      ...fcm.env,
      ...apns.env,
      ...webPush.env,
      ADMIN_KEY: 'admin-key-7c1d',
      WEBHOOK_URL: `${receiver.url}/hook-token-55aa`,
      WEBHOOK_SECRET: `whsec_${WEBHOOK_KEY}`,
      RETRY_MAX_ATTEMPTS: '1',
      BREAKER_COOLDOWN_MS: '1',
    });
    const { authToken } = twilio.options;
    // Each provider does the worst it could: it repeats what it was sent.
    const failures = [
      [
        at('auth', { code: 535, text: `Wrong: ${PASSWORD}` }),
        { status: 401, code: 20003, message: authToken },
        403,
      ],
      [
        at('data', { code: 554, text: `Spam: ${BODY}` }),
        { status: 400, code: 21617, message: BODY },
        400,
      ],
      [at('data', { code: 451, text: BODY }), { status: 500, code: 20500, message: BODY }, 500],
      [at('data', 'reset'), 'reset', 'reset'],
    ];

    const shown = [];
    for (const [onSmtp, onTwilio, status] of failures) {
      smtp.behave = onSmtp;
      twilio.behave = () => onTwilio;
      fcm.behaviour = () => (status === 'reset' ? status : fcmError(status, 'INVALID_ARGUMENT'));
      apns.behaviour = () => (status === 'reset' ? status : { status, reason: 'Forbidden' });
      webPush.behaviour = () => (status === 'reset' ? status : { status, body: BODY });
      const user = { ...ADA, devices: [fcm.device(), apns.device(), webPush.subscribe()] };

      const { deliveries } = await api.send(
        email({ method: ['email', 'sms', 'push'], user, message: BODY }),
      );

      expect(deliveries.map((delivery) => delivery.status)).toEqual(Array(5).fill('failed'));
      shown.push(deliveries, (await api.get('/strategies')).body);
    }
    await api.post('/notify', `{"message": "${BODY}" oops`);
    await api.as('wrong-key-0b0b').get(`/notifications?to=${ADA.email}`);
    await until(() => api.log.some(({ msg }) => msg.includes('webhook')));
    const metrics = await api.get('/metrics');
    expect(metrics.status).toBe(200);

    const everything = JSON.stringify([
      shown,
      api.log,
      metrics.body,
      receiver.requests.map(({ body }) => body),
    ]);
    const secrets = [
      PASSWORD,
      authToken,
      WEBHOOK_KEY,
      webPush.options.privateKey,
      'PRIVATE KEY',
      ...fcm.issuedTokens,
    ];
    for (const secret of [
      ...secrets,
      'purple-walrus',
      'admin-key-7c1d',
      'wrong-key-0b0b',
      'hook-token',
    ]) {
      expect(everything).not.toContain(secret);
    }
    expect(JSON.stringify([api.log, metrics.body])).not.toContain(ADA.email);
  });

  it('tie a delivery to its request by one id', async () => {
    const api = await service();
    const { headers, body } = await api.post('/notify', email(), { 'x-request-id': 'trace-me' });
    await api.ended(body.id);

    expect(headers.get('x-request-id')).toBe('trace-me');
    expect(
      api.log
        .filter(({ requestId }) => requestId === 'trace-me')
        .map(({ msg }) => msg)
        .sort(),
    ).toEqual(['Delivery sent', 'Request']);
  });
});
