import { MAIL_APIS } from '../fakes/mail-apis/index.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { PUBLIC_URL } from '../support/providers.js';
import { service } from '../support/service.js';

it('counts each hard bounce and complaint once, and no soft bounce', async () => {
  const fake = await closing(MAIL_APIS.resend());
  const settings = { ...fake.settings, ...fake.hookSettings };
  const api = await service({ EMAIL_FROM: 'shop@example.com', PUBLIC_URL, ...settings });

  for (const [n, kinds] of ['hard hard', 'soft hard', 'soft', 'complaint complaint'].entries()) {
    await api.send(email({ user: { email: `person${n}@example.com` } }));
    for (const kind of kinds.split(' ')) {
      const { body, headers } = fake.event(fake.mails.at(-1), kind);
      await api.post('/receipts/resend', body, headers);
    }
  }

  const { reputation, outcomes } = (await api.get('/stats')).body;
  expect(reputation).toEqual([{ method: 'email', offered: 4, bounced: 2, complained: 1 }]);
  expect([...new Set(outcomes.map(({ status }) => status))].sort()).toEqual(['failed', 'sent']);
});
