import { ADA } from '../support/api.js';
import { httpStub } from '../support/http-stub.js';
import { ADMIN_KEY, builtService, flawsOf, follow, newPage, PHONE, press, see } from './browser.js';

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="100"/>';

test('a recipient sets their switches on a phone, with no JavaScript and right to left', async () => {
  const logo = await httpStub(() => ({
    status: 200,
    headers: { 'content-type': 'image/svg+xml' },
    body: LOGO,
  }));
  const api = await builtService({
    ADMIN_KEY,
    PREFERENCE_PAGE_NAME: 'Acme',
    PREFERENCE_PAGE_LOGO_URL: logo.url,
    PREFERENCE_PAGE_COLOR: '#fc0',
  });
  await api.put('/categories/news', { label: 'News', description: 'W'.repeat(80) });
  await api.put('/templates/news', { text: '{{ unsubscribe_url }} {{ preferences_url }}' });
  await api.put('/users/42', ADA);
  const linksFor = async (locale) => {
    const request = { user: { id: '42', locale }, template: 'news', category: 'news' };
    return (await api.send(request)).message.text.split(' ');
  };

  const plain = await newPage({ ...PHONE, javaScriptEnabled: false });
  await plain.goto((await linksFor('en'))[0]);
  await press(plain, 'Unsubscribe');
  await press(plain, 'Undo');
  await follow(plain, 'See all your preferences');
  await plain.getByRole('group', { name: 'News' }).getByLabel('Text message').uncheck();
  await press(plain, 'Save');
  await see(plain, 'Your choices are saved');
  expect((await api.get('/users/42')).body.preferences).toEqual({
    news: { sms: false },
  });

  for (const [locale, colorScheme] of [
    ['en', 'light'],
    ['ar', 'dark'],
  ]) {
    const page = await newPage({ ...PHONE, colorScheme });
    await page.goto((await linksFor(locale))[1]);
    expect(await flawsOf(page)).toEqual([]);
    expect(await page.evaluate('document.images[0].naturalWidth')).toBe(600);
    const { x } = await page.getByRole('switch').first().boundingBox();
    expect(x < PHONE.viewport.width / 2).toBe(locale === 'ar');
  }
});
