import { until } from '../support/until.js';
import {
  ADMIN_KEY,
  builtService,
  field,
  flawsOf,
  follow,
  openConsole,
  PHONE,
  press,
  see,
} from './browser.js';

const READ_ONLY_KEY = 'read-only-key-for-the-browser-tests-1';
const RECEIPT = {
  subject: 'Your receipt',
  markdown: '# Thanks\n\nOrder **{{ order.id }}** is paid.',
  sample: { order: { id: 1042 } },
};

const previewOf = (page, channel) =>
  page.getByRole('region', { name: 'Preview' }).getByRole('region', { name: channel, exact: true });
const textOf = (page, label) => field(page, label).textContent();
const stored = async (api, name) => (await api.get(`/templates/${name}`)).body;

async function open(page, name) {
  await follow(page, 'Templates');
  await follow(page, name);
}

test('no unsaved text is lost unasked: to a slow save, a version, Discard or a colleague', async () => {
  const api = await builtService();
  const page = await openConsole(api, 'templates');
  const dialog = page.getByRole('dialog');
  const scripts = () =>
    page.evaluate('performance.getEntriesByType("resource").map((e) => e.name).join()');
  await see(page, 'No templates yet');
  expect(await scripts()).not.toContain('code-editor.js');

  const held = [];
  await page.route('**/templates/note', (route) =>
    route.request().method() === 'PUT' ? held.push(route) : route.continue(),
  );
  await follow(page, 'New template');
  await field(page, 'Name').fill('note');
  await field(page, 'Subject').fill('A note');
  await field(page, 'Markdown').fill('First');
  expect(await scripts()).toContain('code-editor.js');
  await press(page, 'Save');
  await until(() => held.length === 1);
  await field(page, 'Markdown').fill('Second');
  await held[0].continue();
  await see(page, 'Version 1, with unsaved changes');
  await page.unrouteAll();
  await page.keyboard.type(' draft');
  expect(await textOf(page, 'Markdown')).toBe('Second draft');
  expect(page.url()).toMatch(/#\/templates\/note$/);
  expect((await stored(api, 'note')).markdown).toBe('First');
  await press(page, 'Save');
  await see(page, 'Version 2, saved');

  await field(page, 'Markdown').fill('Mine');
  await press(page, 'Discard changes');
  await press(dialog, 'Go back');
  await press(page, 'Versions');
  await press(page, 'Open version 1');
  await see(dialog, 'Discard your unsaved changes?');
  await press(dialog, 'Go back');
  expect(await textOf(page, 'Markdown')).toBe('Mine');

  // The draft remembers the version that it began from, even after the screen loads a newer one.
  await api.put('/templates/note', { markdown: 'Theirs' });
  await open(page, 'note');
  await press(page, 'Save');
  await see(dialog, 'Someone else saved version 3');
  await see(dialog.getByRole('group', { name: 'Their version' }), 'Theirs');
  expect(await flawsOf(page)).toEqual([]);
  await api.put('/templates/note', { markdown: 'Theirs again' });
  await press(dialog, 'Replace theirs');
  await see(dialog, 'Someone else saved version 4');
  expect((await stored(api, 'note')).markdown).toBe('Theirs again');
  await press(dialog, 'Replace theirs');
  await see(page, 'Version 5, saved');
  expect((await stored(api, 'note')).markdown).toBe('Mine');

  await field(page, 'Markdown').fill('Mine again');
  await api.put('/templates/note', { markdown: 'The last word' });
  await press(page, 'Save');
  await press(dialog, 'Discard mine');
  await see(page, 'Version 6, saved');
  expect(await textOf(page, 'Markdown')).toBe('The last word');
});

test('what would fail is shown first: a typo, a syntax error, a layout in use', async () => {
  const api = await builtService();
  await api.put('/templates/frame', { markdown: '{{ content }}\n\nGoodbye' });
  await api.put('/templates/receipt', { ...RECEIPT, layout: 'frame' });
  const page = await openConsole(api, 'templates/receipt');
  const dialog = page.getByRole('dialog');
  const markdown = field(page, 'Markdown');
  const marked = async () => (await page.locator('.cm-lintRange-error').allTextContents()).join('');
  const colourOf = (text) =>
    markdown.getByText(text, { exact: true }).evaluate((node) => getComputedStyle(node).color);

  await see(previewOf(page, 'SMS'), 'Order 1042 is paid.');
  await see(page.frameLocator('iframe'), 'Goodbye');
  expect(await colourOf('order')).not.toBe(await colourOf('Thanks'));

  await markdown.fill('# Thanks\n\nOrder {{ ordr.id }}');
  await see(page.getByRole('alert'), 'The variable "ordr" is missing');
  expect(await marked()).toBe('Order {{ ordr.id }}');
  await press(page, 'Save');
  await see(dialog, 'the new variable "ordr.id"');
  await press(dialog, 'Go back');
  await press(page, 'Add the missing variables');
  await see(previewOf(page, 'SMS'), 'Order 42');
  expect(JSON.parse(await field(page, 'Sample variables').inputValue())).toMatchObject(
    RECEIPT.sample,
  );

  await markdown.fill('Fine\n{{ order.id | shout }}\nFine');
  await press(page, 'Save');
  await see(page.getByRole('region', { name: 'Editor' }), 'Syntax error on line 2');
  await until(async () => (await page.getByRole('alert').count()) === 2);
  expect(await marked()).toBe('{{ order.id | shout }}');
  expect(await markdown.getAttribute('aria-invalid')).toBe('true');
  expect(await flawsOf(page)).toEqual([]);
  await press(page, 'Discard changes');
  await press(dialog, 'Discard them');
  await until(async () => (await page.getByText('Syntax error').count()) === 0);
  expect(await marked()).toBe('');
  expect((await stored(api, 'receipt')).version).toBe(1);

  await open(page, 'frame');
  await markdown.fill('Goodbye');
  await press(page, 'Save');
  await see(dialog, /has no {{ content }}.*receipt/);
  await press(dialog, 'Go back');
  await press(page, 'Delete');
  await see(dialog, 'receipt (as its layout)');
  await press(dialog, 'Delete it');
  await press(page, 'Restore frame');
  await see(page.getByRole('table'), 'frame');
  expect((await stored(api, 'frame')).markdown).toBe('{{ content }}\n\nGoodbye');
});

test('a sample is guessed and kept, and a language and defaults are added without JSON', async () => {
  const api = await builtService();
  await api.put('/templates/line', { markdown: '{{ product.label }} by {{ seller }}' });
  await api.put('/templates/frame', { markdown: '{{ content }}\n\nFrom {{ shop.city }}' });
  await api.put('/templates/order', {
    layout: 'frame',
    subject: '{{ items[0].title }} for {{ order.total | currency: order.code }}',
    markdown:
      "{% if gift %}A gift{% endif %} {% render 'line', product: order.first_line %} {{ user.data.plan }}",
  });
  await api.put('/templates/news', {
    markdown: '{{ count }}: {% for item in items %}{{ item.title }}{% endfor %}',
    defaults: { digest: { key: 'news', windowSeconds: 60 } },
  });
  const page = await openConsole(api, 'templates/news');
  await see(previewOf(page, 'SMS'), '1: [title]');

  await open(page, 'order');
  await see(previewOf(page, 'Push'), '[title] for €42.00');
  await see(page.frameLocator('iframe'), 'A gift [label] by [seller] [plan]');
  await see(page.frameLocator('iframe'), 'From [city]');
  const sample = field(page, 'Sample variables');
  await sample.fill((await sample.inputValue()).replace('[title]', 'Moka'));

  await press(page, 'Add a language');
  await field(page, 'New language').selectOption('de');
  await press(page, 'Add');
  await press(page, 'Copy the default text');
  await field(page, 'Subject').fill('Bestellt: {{ items[0].title }}');
  await see(previewOf(page, 'Push'), 'Bestellt: Moka');

  await page.locator('summary').click();
  await page.getByRole('group', { name: 'Channels' }).getByLabel('SMS').check();
  await field(page, 'Category').fill('orders');
  await field(page, 'Expires after (seconds)').fill('600');
  expect(await flawsOf(page)).toEqual([]);
  await press(page, 'Save');
  await see(page, 'Version 2, saved');
  expect(await stored(api, 'order')).toMatchObject({
    locales: { de: { subject: 'Bestellt: {{ items[0].title }}' } },
    defaults: { method: ['sms'], category: 'orders', expiresInSeconds: 600 },
    sample: { items: [{ title: 'Moka' }] },
  });

  await follow(page.getByRole('main'), 'Send a test');
  await page.getByRole('region', { name: 'SMS preview' }).waitFor();
  await page.getByRole('checkbox', { name: 'Email' }).check();
  await see(page.getByRole('region', { name: 'Email preview' }), 'Bestellt: Moka');
});

test('a read-only key gets every preview and no field to type in, at phone width', async () => {
  const api = await builtService({ ADMIN_KEY, READ_ONLY_KEYS: `support:${READ_ONLY_KEY}` });
  await api.put('/templates/receipt', RECEIPT);
  const page = await openConsole(api, 'templates/receipt', { ...PHONE, colorScheme: 'dark' });
  await field(page, 'Admin key').fill(READ_ONLY_KEY);
  await press(page, 'Sign in');

  await field(page, 'Subject').click();
  await page.keyboard.type('Typed');
  expect(await textOf(page, 'Subject')).toBe('Your receipt');
  expect(await field(page, 'Sample variables').isEditable()).toBe(false);

  await press(page, 'To the preview');
  await see(previewOf(page, 'Inbox').locator('strong'), '1042');
  const [mail, sms] = await Promise.all(
    ['Email', 'SMS'].map((name) => previewOf(page, name).boundingBox()),
  );
  expect(sms.y).toBe(mail.y);
  expect(await flawsOf(page)).toEqual([]);
});
