import { startSmtpFake } from '../fakes/smtp.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

async function rawMailWith(fields) {
  const { api, smtp } = await serviceWithProviders();
  await api.send(email({ message: { text: 'Hi', email: fields } }));
  return smtp.mails[0].raw;
}

it.each([
  [{}, 'auto-generated'],
  [{ 'auto-submitted': 'no' }, 'no'],
])('with the headers %j, Auto-Submitted is %s', async (headers, value) => {
  const values = [...(await rawMailWith({ headers })).matchAll(/^auto-submitted: (\S+)/gim)];
  expect(values.map(([, each]) => each)).toEqual([value]);
});

it("keeps an attached mail's long line within SMTP's limit", async () => {
  const content = btoa(`Subject: Old\r\n\r\n${'a'.repeat(1500)}\r\n`);
  const raw = await rawMailWith({ attachments: [{ filename: 'old.eml', content }] });
  expect(Math.max(...raw.split('\r\n').map(({ length }) => length))).toBeLessThanOrEqual(998);
});

it('says that a relay wants OAuth when it takes no password', async () => {
  const smtp = await closing(
    startSmtpFake({ auth: { user: 'a', pass: 'b', takesToken: () => true } }),
  );
  const api = await service({ ...smtp.settings, RETRY_MAX_ATTEMPTS: '1' });
  const { id } = await api.accept(email());
  const { deliveries } = await api.reaches(id, (view) => view.deliveries[0].error);
  expect(deliveries[0].error.message).toContain('wants OAuth');
});
