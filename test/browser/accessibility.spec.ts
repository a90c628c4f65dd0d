import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { builtService, flawsOf, openConsole, PHONE, see } from './browser.js';

test.each([
  ['in light', { colorScheme: 'light' }],
  ['in dark', { colorScheme: 'dark' }],
  ['at phone width', PHONE],
])('every screen passes axe and fits its window %s', async (_, options) => {
  const behave = ({ stage }) => (stage === 'rcpt' ? { code: 550 } : 'accept');
  const api = await builtService((await closing(startSmtpFake({ behave }))).settings);
  const page = await openConsole(api, '', options);
  const flaws = [];
  const check = async (route, text) => {
    await page.goto(`${api.url}/console#/${route}`);
    await see(page.getByRole('main'), text);
    flaws.push(...(await flawsOf(page)).map((flaw) => `/${route} ${flaw}`));
  };
  await check('', 'Send your first notification');

  const long = `${'long'.repeat(15)}@${'domain'.repeat(8)}.example.com`;
  const message = { subject: 'Shipped', html: '<table width="900"><td>On its way</td></table>' };
  await api.send(email({ user: { email: long } }));
  await api.accept(sms({ sendAt: new Date(Date.now() + 3_600_000) }));
  const { id } = await api.send({
    method: ['email', 'sms', 'push'],
    user: { ...ADA, deviceToken: 't'.repeat(160) },
    message,
  });
  await api.put('/templates/shipped', message);
  await api.post('/suppressions', { method: 'email', address: long });

  await api.put('/users/42', { email: long, preferences: { news: { email: false } } });
  await api.post('/topics/news/members', { userIds: ['42'] });
  await api.post('/broadcasts', { topic: 'news', message });

  await check('users', 'domain');
  await check('users?id=42', 'Email off');
  await check('broadcasts', '1 of 1 done');
  await check('notifications', 'Refused');
  await check('', 'Latest failures');
  await check(`notifications/${id}`, 'some channels only');
  for (const caught of await api.caught()) {
    await check(`sandbox?message=${caught.id}`, caught.method === 'sms' ? '1 segment' : 'Push to');
  }
  await check('send', 'notify@localhost');
  await check('templates', 'v1');
  await check('templates/shipped', 'notify@localhost');
  await check('suppressions', 'Added by an operator');
  await check('notifications/unknown', 'There is no such notification');

  expect(flaws).toEqual([]);
});
