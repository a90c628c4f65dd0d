import { execSync } from 'node:child_process';
import { ADA, email } from '../support/api.js';
import { builtService, field, follow, openConsole, press, see } from './browser.js';

test('the command on an empty overview works, and the chart takes its place', async () => {
  const page = await openConsole(await builtService());
  const answer = execSync(await page.locator('pre').textContent(), { stdio: 'pipe' });

  expect(JSON.parse(answer.toString())).toMatchObject({ deliveries: [{ to: 'ada@example.com' }] });
  await page.getByRole('img', { name: 'Email over time: 1 sent, 0 failed' }).waitFor();
});

test('a test is previewed on each channel, checked, sent, and found in the sandbox', async () => {
  const api = await builtService();
  const page = await openConsole(api, 'send');
  const preview = (channel) => page.getByRole('region', { name: `${channel} preview` });

  await page.getByRole('checkbox', { name: 'SMS' }).check();
  await page.getByRole('checkbox', { name: 'Push' }).check();
  await field(page, 'Subject').fill('Price list');
  await field(page, 'Text').fill(`${'a'.repeat(159)}€`);
  await see(preview('SMS'), '160 characters · 2 segments');
  await see(preview('Email'), 'Price list');
  await see(preview('Push'), 'Price list');

  await field(page, 'Email address').fill(' ada@example.com ');
  await field(page, 'Phone number').fill('020 7946 0958');
  await field(page, 'Device').fill('a-device-token');
  await press(page, 'Send');
  await see(page.getByRole('alert'), 'SMS_DEFAULT_COUNTRY');
  expect(await field(page, 'Phone number').getAttribute('aria-invalid')).toBe('true');

  await field(page, 'Phone number').fill('+1 (202) 555-0143');
  await press(page, 'Send');
  await see(page, 'It went to the sandbox');
  const addresses = (await api.caught()).map(({ to }) => to);
  expect(addresses.sort()).toEqual([ADA.phone, 'a-device-token', ADA.email]);

  await page.getByRole('link', { name: 'Open the sandbox inbox' }).nth(1).click();
  await see(page, `SMS to ${ADA.phone}`);
  await see(page, '2 segments');
});

test('a template is written beside its preview, saved, sent and deleted', async () => {
  const api = await builtService();
  await api.put('/templates/taken', { text: 'Keep me' });
  const page = await openConsole(api, 'templates');
  const preview = page.getByRole('region', { name: 'Preview' });

  await follow(page, 'New template');
  await field(page, 'HTML').fill(
    '{% for line in order.lines %}<p>{{ line.price | currency: "EUR" }}</p>{% endfor %}',
  );
  await see(page.frameLocator('iframe'), '€42.00');
  await field(page, 'Subject').fill('{{ name | shout }}');
  await see(preview, 'shout');
  await field(page, 'Subject').fill('Hello {{ name }}');
  await see(preview, 'Hello Ada');
  await field(page, 'Sample variables').fill('{ name: ');
  await see(preview, 'Sample variables: not valid JSON');
  await field(page, 'Sample variables').fill('');

  await field(page, 'Name').fill('taken');
  await press(page, 'Save');
  await see(page, 'There is already a template named "taken"');
  await field(page, 'Name').fill('receipt');
  await press(page, 'Save');
  await see(page, 'Version 1, saved');

  await page.getByRole('main').getByRole('link', { name: 'Send a test' }).click();
  await see(page, 'Hello Ada');
  await field(page, 'Email address').fill(ADA.email);
  await press(page, 'Send');
  await see(page, 'It went to the sandbox');
  expect((await api.caught())[0].content.subject).toBe('Hello Ada');

  await follow(page, 'receipt');
  await press(page, 'Delete');
  await press(page, 'Delete it');
  await see(page, 'taken');
  expect((await api.get('/templates')).body.items).toMatchObject([{ name: 'taken', version: 1 }]);
});

test('editing one language keeps every other part, and a draft outlives leaving the screen', async () => {
  const api = await builtService();
  const template = { subject: 'Hello', text: 'Hi', data: { kind: 'greeting' }, push: { badge: 0 } };
  await api.put('/templates/hello', { ...template, locales: { de: { subject: 'Hallo' } } });
  const page = await openConsole(api, 'templates/hello');

  await field(page, 'Language').selectOption('de');
  await field(page, 'SMS text').fill('Servus');
  await press(page, 'SMS');
  await see(page.getByRole('region', { name: 'Preview' }), '6 characters · 1 segment');
  await follow(page, 'Templates');
  await see(page.getByRole('table'), 'Unsaved changes');
  await follow(page, 'hello');
  await press(page, 'Save');
  await see(page, 'Version 2, saved');

  expect((await api.get('/templates/hello')).body).toMatchObject({
    ...template,
    locales: { de: { subject: 'Hallo', sms: { text: 'Servus' } } },
  });
});

test('a suppression is added, explains a notification, and is lifted by keyboard', async () => {
  const api = await builtService();
  const page = await openConsole(api, 'suppressions');
  const dialog = page.getByRole('dialog');

  await press(page, 'Suppress an address');
  await field(dialog, 'Address').fill('not an address');
  await press(dialog, 'Suppress');
  await see(dialog.getByRole('alert'), 'address');
  await field(dialog, 'Address').fill(ADA.email);
  await field(dialog, 'Reason').fill('Asked support to stop');
  await press(dialog, 'Suppress');
  await see(page, 'Added by an operator');

  const { id } = await api.send(email());
  await page.goto(`${api.url}/console#/notifications/${id}`);
  await see(page, 'It was held back on purpose');
  await follow(page, "See this address's suppressions");
  await see(page.getByRole('table'), 'Asked support to stop');

  const focused = () => page.evaluate('document.activeElement.textContent');
  const type = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await type('/', 'Tab', 'Tab', 'Tab', 'Enter');
  await see(dialog, 'Lift this suppression?');
  await type('Escape');
  await dialog.waitFor({ state: 'hidden' });
  expect(await focused()).toBe('Lift');
  await page.locator('dialog').waitFor({ state: 'detached' });
  await type('Enter');
  await dialog.waitFor();
  await type('Tab', 'Enter');
  await see(page, 'Nothing matches');
  expect((await api.send(email())).status).toBe('sent');
});
