import { sms } from '../support/api.js';
import { serviceWithProviders } from '../support/providers.js';

it('keeps the cap for a number while replicas send side by side', async () => {
  const env = { SMS_MAX_PER_NUMBER_PER_HOUR: '5', SMS_CONCURRENCY: '2' };
  const { api, twilio } = await serviceWithProviders(env);
  const replicas = [api, await api.replica(), await api.replica()];
  const phones = ['+12025550143', '+12025550144'];

  const ended = await Promise.all(
    Array.from({ length: 60 }, (_, n) =>
      replicas[n % 3].send(sms({ user: { phone: phones[n % 2] } })),
    ),
  );

  expect(ended.filter(({ status }) => status === 'suppressed')).toHaveLength(50);
  expect(twilio.messages.map(({ to }) => to).sort()).toEqual(
    phones.flatMap((phone) => Array(5).fill(phone)),
  );
});
