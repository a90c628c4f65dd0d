import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { service } from '../support/service.js';

it('keeps mail that was meant for a relay from the sandbox, unless SANDBOX is true', async () => {
  const smtp = await closing(startSmtpFake());
  const before = await service({ ...smtp.settings, RETRY_BASE_MS: '600000' });
  const later = { sendAt: new Date(Date.now() + 60_000).toISOString() };
  const real = await before.accept(email(later));
  const pretended = await before.accept(sms(later));
  const fallback = await before.accept(sms({ ...later, fallback: 'email', category: 'news' }));
  await before.post('/suppressions', { method: 'sms', address: '+12025550143', category: 'news' });
  await before.close();

  const { database, clock } = before;
  let api = await service({ RETRY_BASE_MS: '600000' }, { database, clock });
  await api.skip(60_000);

  expect((await api.ended(pretended.id)).status).toBe('sent');
  for (const { id } of [real, fallback]) {
    const { deliveries } = await api.reaches(id, (n) => n.deliveries.at(-1).attempts.length);
    expect(outcomesOf(deliveries.at(-1))).toEqual(['email misconfigured']);
    expect(deliveries.at(-1)).toMatchObject({
      status: 'queued',
      error: { message: expect.stringContaining('SANDBOX=true') },
    });
  }
  expect((await api.send(email())).status).toBe('sent');

  api = await api.restart({ SANDBOX: 'true' });
  await api.skip(3_600_000);
  expect((await api.ended(real.id)).deliveries).toMatchObject([
    { status: 'sent', provider: 'sandbox' },
  ]);
});
