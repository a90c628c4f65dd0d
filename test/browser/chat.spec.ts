import { builtService, field, follow, flawsOf, openConsole, PHONE, press, see } from './browser.js';

const CHAT = {
  SANDBOX: 'true',
  SLACK_WEBHOOKS: 'ops:https://hooks.invalid/a,sales:https://hooks.invalid/b',
  DISCORD_WEBHOOKS: 'https://hooks.invalid/c',
  TEAMS_WEBHOOKS: 'https://hooks.invalid/d',
  TELEGRAM_BOT_TOKEN: '1:token',
};

test('the console learns the chat methods from the service', async () => {
  const api = await builtService(CHAT);
  const page = await openConsole(api, 'send');

  await page.getByRole('checkbox', { name: 'Email' }).uncheck();
  await page.getByRole('checkbox', { name: 'Slack' }).check();
  await page.getByRole('checkbox', { name: 'Telegram' }).check();
  await see(page, 'Webhooks: ops, sales.');
  await see(page.getByRole('region', { name: 'Telegram preview' }), 'If you can read this');
  await field(page, 'Address for Slack').fill('sales');
  await field(page, 'Address for Telegram').fill('42');
  await press(page, 'Send');
  await page.getByRole('link', { name: 'Open the sandbox inbox' }).first().click();
  await see(page, 'Slack to sales');

  const phone = await openConsole(api, 'templates', PHONE);
  await follow(phone, 'New template');
  await field(phone, 'Chat message').fill('Deployed by {{ user.name }}');
  await press(phone, 'Telegram');
  await see(phone.getByRole('region', { name: 'Preview' }), 'Deployed by Ada');
  expect(await flawsOf(phone)).toEqual([]);
});
