import { startVonageFake, vonageError } from '../fakes/vonage.js';
import { ADA, outcomesOf, sms, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { inTurn, PUBLIC_URL, serviceWithProviders } from '../support/providers.js';

it('sends through Vonage, then Twilio, and a STOP to one holds for both', async () => {
  const vonage = await closing(startVonageFake());
  const env = { ...vonage.settings, PUBLIC_URL, SMS_PROVIDERS: 'vonage,twilio' };
  const { api, twilio } = await serviceWithProviders(env);
  const post = async ({ body, headers }) =>
    (await api.post('/receipts/vonage', body, headers)).status;
  const inbound = (text) => vonage.signed({ channel: 'sms', from: ADA.phone.slice(1), text });

  const { id } = await api.send(sms());
  const { message_uuid, client_ref } = vonage.messages[0];
  const delivered = await vonage.signed({ message_uuid, client_ref, status: 'delivered' });
  expect(await post({ ...delivered, body: `${delivered.body} ` })).toBe(403);
  expect(await post(delivered)).toBe(200);
  expect((await api.read(id)).deliveries).toMatchObject([
    { provider: 'vonage', status: 'delivered' },
  ]);

  vonage.behave = () => vonageError(402, 'low-balance');
  const start = await inbound('START');
  // The second START is a replay of the first.
  for (const callback of [start, await inbound('STOP'), start]) await post(callback);
  expect((await api.send(sms())).status).toBe('suppressed');
  await post(await inbound('START'));
  const { deliveries } = await api.send(sms());
  expect(outcomesOf(deliveries[0])).toEqual(['vonage misconfigured', 'twilio sent']);
  expect(twilio.messages).toHaveLength(1);
});

it('refuses other countries, and caps each number in any hour, across restarts', async () => {
  const env = { SMS_ALLOWED_COUNTRIES: 'us, ca', SMS_MAX_PER_NUMBER_PER_HOUR: '2' };
  const { api, twilio } = await serviceWithProviders(env);
  const to = (phone, extra?) => sms({ user: { ...ADA, phone }, ...extra });
  expect((await api.post('/notify', to('+18765550143'))).body).toMatchObject({
    status: 400,
    code: 'country_not_allowed',
    errors: [{ path: 'user.phone' }],
  });

  // A retry is the same text, and does not count again.
  twilio.behave = inTurn({ status: 429 });
  await api.send(sms());
  const burst = await Promise.all(
    ['+1 202 555 0143', 'tel:+12025550143', '+12025550144'].map((phone) => api.send(to(phone))),
  );
  expect(burst.map(({ status }) => status).sort()).toEqual(['sent', 'sent', 'suppressed']);

  const restarted = await api.restart();
  const capped = await restarted.send(sms({ priority: 'high', fallback: 'email' }));
  expect(statusesOf(capped)).toEqual(['sms suppressed', 'email sent']);
  expect(capped.deliveries[0].error.code).toBe('throttled');
  await restarted.skip(3_600_000);
  expect((await restarted.send(sms())).status).toBe('sent');
  expect(twilio.messages).toHaveLength(4);
});
