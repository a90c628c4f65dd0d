import { ADA, email } from '../support/api.js';
import { builtService, field, follow, openConsole, press, see } from './browser.js';

test('a test is previewed as it is sent, and its Markdown is shown formatted', async () => {
  const api = await builtService({ SANDBOX: 'true', SLACK_WEBHOOKS: 'https://hooks.invalid/a' });
  await api.put('/users/42', { ...ADA, locale: 'de' });
  await api.put('/templates/frame', { markdown: '{{ content }}\n\nThe footer' });
  await api.put('/templates/hello', {
    layout: 'frame',
    subject: 'Hello {{ user.name }}',
    markdown: 'Order **{{ order }}**',
    inbox: { actions: [{ label: 'Track it', url: 'https://example.com/track' }] },
    locales: { de: { subject: 'Hallo {{ user.name }}' }, fr: { subject: 'Salut {{ user.name }}' } },
    // A test goes at once, and a stored user's own name wins over the sample's.
    defaults: { digest: { key: 'k', windowSeconds: 3600 } },
    sample: { order: '<b>*7*</b>', user: { name: 'Sample' } },
  });
  const page = await openConsole(api, 'send');
  const preview = (channel) => page.getByRole('region', { name: `${channel} preview` });

  await page.getByRole('checkbox', { name: 'Slack' }).check();
  await field(page, 'Markdown').fill('A **bold** [link](https://example.com/a)');
  await see(preview('Slack').locator('strong'), 'bold');
  expect(await preview('Slack').getByRole('link').getAttribute('href')).toBe(
    'https://example.com/a',
  );
  await page.getByRole('checkbox', { name: 'Slack' }).uncheck();

  await page.getByRole('checkbox', { name: 'Inbox' }).check();
  await field(page, 'Template').selectOption('hello');
  await field(page, 'User id').fill('42');
  await see(preview('Email'), 'Hallo Ada');
  await see(preview('Inbox').getByRole('list', { name: 'Actions' }), 'Track it');
  await field(page, 'Language').selectOption('fr');
  await field(page, 'Name').fill('Grace');
  await field(page, 'Category').fill('orders');
  await see(preview('Email'), 'Salut Grace');
  await press(page, 'Send');

  const message = page.getByRole('region', { name: 'Message' });
  await see(message.frameLocator('iframe').locator('strong'), '<b>*7*</b>');
  await see(message.frameLocator('iframe'), 'The footer');
  await press(message, 'Inbox');
  await see(message.locator('p strong'), '<b>*7*</b>');
  expect(await message.textContent()).not.toMatch(/The footer|[\u2068\u2069]/);
  expect((await api.get('/notifications')).body.items).toMatchObject([{ category: 'orders' }]);
  expect((await api.get('/users/42')).body).toMatchObject({ name: 'Ada', locale: 'de' });

  await follow(page, 'Open the sandbox inbox');
  await see(page, 'Salut Grace');

  await api.put('/categories/offers', { label: 'Offers', optIn: true });
  const { id } = await api.send(email({ category: 'offers' }));
  await page.goto(`${api.url}/console#/notifications/${id}`);
  await see(page, 'The category offers is opt-in');
  expect(await page.getByRole('link', { name: "See this address's suppressions" }).count()).toBe(0);
});
