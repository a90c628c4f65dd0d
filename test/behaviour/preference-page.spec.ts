import { ADA, email } from '../support/api.js';
import { service } from '../support/service.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const NEWS = { label: 'Product <news>', locales: { de_de: { label: 'Neuigkeiten' } } };

async function started(env = {}) {
  const api = await service({ ADMIN_KEY: 'admin', ...env });
  await api.put('/categories/news', NEWS);
  await api.put('/categories/tips', { label: 'Tips', description: 'Weekly', methods: ['email'] });
  await api.put('/templates/link', { text: '{{ preferences_url }}' });
  await api.put('/templates/off', { text: '{{ unsubscribe_url }}' });
  const visitor = api.as(undefined);
  async function postForm(path, fields) {
    const { status, headers } = await visitor.post(path, fields, FORM);
    expect(status).toBe(303);
    const { pathname, search } = new URL(headers.get('location'), api.url + path);
    return visitor.get(pathname + search);
  }
  return {
    api,
    visitor,
    postForm,
    async linkFor(user, extra = {}) {
      const { message } = await api.send({ method: 'email', user, template: 'link', ...extra });
      return new URL(message.text).pathname;
    },
    statusOf: async (user, method, category) =>
      (await api.send(email({ user, method, category }))).status,
    /** Posts the page's form as a browser would, after flipping these switches. */
    submit(path, html, ...flipped) {
      const fields = inputsOf(html)
        .filter(({ name, value, on }) => name === 'was' || on !== flipped.includes(value))
        .map(({ name, value }) => [name, value]);
      return postForm(path, String(new URLSearchParams(fields)));
    },
  };
}

const inputsOf = (html) =>
  [...html.matchAll(/<input [^>]*name="(\w+)" value="([^"]+)"( checked)?/g)].map(
    ([, name, value, checked]) => ({ name, value, on: Boolean(checked) }),
  );
const switchesOf = ({ body }) =>
  inputsOf(body)
    .filter(({ name }) => name === 'on')
    .map(({ value, on }) => `${value} ${on ? 'on' : 'off'}`);

describe('the preference page', () => {
  it("switches declared categories on the user's channels, and only on a POST", async () => {
    const { api, visitor, linkFor, statusOf, submit, postForm } = await started();
    const user = { id: '42' };
    await api.put('/users/42', { ...ADA, preferences: { other: { sms: false } } });
    const path = await linkFor(user);

    const page = await visitor.get(`${path}?all=off`);
    expect(switchesOf(page)).toEqual([
      'email/news on',
      'sms/news on',
      'inbox/news on',
      'email/tips on',
    ]);
    expect(page.body).toContain('Product &#60;news&#62;');
    expect(page.body).not.toMatch(/<script|ada@|5550143/);

    const saved = await submit(path, page.body, 'sms/news');
    expect(switchesOf(saved)).toEqual([
      'email/news on',
      'sms/news off',
      'inbox/news on',
      'email/tips on',
    ]);
    expect(await statusOf(user, 'sms', 'news')).toBe('suppressed');
    expect(await statusOf(user, 'email', 'news')).toBe('sent');

    // The page in an older tab, a mail program's one-click, and switches that are not on the page.
    await submit(path, page.body, 'email/tips');
    await visitor.post(path, 'List-Unsubscribe=One-Click', FORM);
    await visitor.post(path, 'on=sms/other&was=sms/tips', FORM);
    expect((await api.get('/users/42')).body.preferences).toEqual({
      other: { sms: false },
      news: { sms: false },
      tips: { email: false },
    });

    const off = await postForm(path, 'all=off');
    expect(switchesOf(off)).toEqual([
      'email/news off',
      'sms/news off',
      'inbox/news off',
      'email/tips off',
    ]);
    expect(await statusOf(user, 'email', undefined)).toBe('sent');
    await submit(path, off.body, 'sms/news');
    expect(await statusOf(user, 'sms', 'news')).toBe('sent');
  });

  it('serves one who has no profile, agrees with unsubscribe links, and lifts no block', async () => {
    const { api, visitor, linkFor, statusOf, submit } = await started();
    const user = { email: 'Grace@example.com' };
    const unsubscribe = await linkFor(user, { template: 'off', category: 'news' });
    const undeclared = await linkFor(user, { template: 'off', category: 'other' });
    await api.post('/suppressions', { method: 'email', address: user.email, category: 'tips' });

    const { body } = await visitor.post(unsubscribe);
    const path = /href="\.\.(\/preferences\/[\w-]+)"/.exec(body)[1];
    const page = await visitor.get(path);
    expect(switchesOf(page)).toEqual(['email/news off', 'email/tips off']);
    expect((await visitor.get(undeclared)).body).not.toContain('href');

    const flipped = await submit(path, page.body, 'email/news', 'email/tips');
    expect(await statusOf(user, 'email', 'news')).toBe('sent');
    await submit(path, flipped.body, 'email/tips');
    expect(await statusOf(user, 'email', 'tips')).toBe('suppressed');
  });

  it('opens only with its own kind of token, which opens nothing else', async () => {
    const { api, visitor, linkFor } = await started();
    const user = { id: '42', email: ADA.email };
    const tokenOf = async (extra) => (await linkFor(user, extra)).split('/').at(-1);
    const [own, other] = [await tokenOf(), await tokenOf({ template: 'off', category: 'news' })];
    const inbox = (await api.post('/users/42/inbox-token')).body.token;

    for (const token of [other, inbox, own.slice(0, -2), 'x']) {
      expect((await visitor.post(`/preferences/${token}`, 'all=off', FORM)).status).toBe(404);
    }
    expect((await visitor.post(`/unsubscribe/${own}`)).status).toBe(404);
    expect((await api.as(own).get('/inbox')).status).toBe(401);
    expect(switchesOf(await visitor.get(`/preferences/${own}`))).toEqual([
      'email/news on',
      'inbox/news on',
      'email/tips on',
    ]);
  });

  it("speaks the recipient's language, with the operator's name and words", async () => {
    const { api, visitor, linkFor } = await started({
      PREFERENCE_PAGE_NAME: 'Smith & Co',
      PREFERENCE_PAGE_COLOR: '#FC0',
      PREFERENCE_PAGE_STRINGS: '{"de": {"save": "Sichern"}, "he_IL": {"save": "שמירה"}}',
    });
    const pageFor = async (locale, accepted = '', extra = {}) => {
      const path = await linkFor({ ...ADA, locale }, extra);
      return (await visitor.get(path, { 'accept-language': accepted })).body;
    };

    const german = await pageFor('de-DE', 'fr');
    for (const part of ['lang="de" dir="ltr"', 'Sichern', 'E-Mail', 'Neuigkeiten', 'Weekly']) {
      expect(german).toContain(part);
    }
    expect(german).toContain('Smith &#38; Co');
    expect(german).toContain('--brand:#ffcc00;--on-brand:#000000');
    expect(await pageFor('he')).toMatch(/lang="he-IL" dir="rtl".*Email.*שמירה/s);
    expect(await pageFor('sv', '*, !!, en;q=0.2, fr;q=0, ja ;q=0.5')).toContain('lang="ja"');
    expect(await pageFor(undefined)).toContain('lang="en"');
    expect(await pageFor('de', '', { template: 'off', category: 'news' })).toMatch(
      /Smith.*Abbestellen\?.*Neuigkeiten/s,
    );

    const own = { variables: { preferences_url: 'https://example.com/account' } };
    expect(await linkFor(ADA, own)).toBe('/account');
    expect((await api.put('/categories/x', { label: 'X', methods: ['fax'] })).body).toMatchObject({
      code: 'unknown_method',
      errors: [{ path: 'methods.0' }],
    });
  });
});
