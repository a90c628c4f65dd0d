import { ADA, email } from '../support/api.js';
import { PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const news = (extra = {}) => email({ category: 'news', ...extra });
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const pathIn = ({ raw }) =>
  /^List-Unsubscribe: <https:\/\/notify\.example\.com(\S+)>\r$/m.exec(raw)[1];

describe('unsubscribe', () => {
  it('is offered in email with a category, by header and to templates', async () => {
    const { api, smtp } = await serviceWithProviders({ PUBLIC_URL });
    await api.put('/templates/letter', { text: '{{ unsubscribe_url }}' });
    const sent = await api.send(news({ message: undefined, template: 'letter' }));
    await api.send(email());

    expect(sent.message.text).toBe(PUBLIC_URL + pathIn(smtp.mails[0]));
    expect(smtp.mails[0].raw).toContain('List-Unsubscribe-Post: List-Unsubscribe=One-Click');
    expect(Buffer.from(sent.message.text.split('/').at(-1), 'base64url').toString()).not.toContain(
      'example',
    );
    expect(smtp.mails[1].raw).not.toContain('List-Unsubscribe');
  });

  it('changes nothing on GET, works on POST after a restart and with no profile, and is undone', async () => {
    const started = await serviceWithProviders({ PUBLIC_URL, ADMIN_KEY: 'admin' });
    await started.api.send(news());
    const path = pathIn(started.smtp.mails[0]);
    const api = await started.api.restart();
    const visitor = api.as(undefined);
    const statusOf = async (request) => (await api.send(request)).status;

    expect((await visitor.get(path)).body).toContain('Unsubscribe?');
    expect(await statusOf(news())).toBe('sent');

    expect((await visitor.post(path, 'List-Unsubscribe=One-Click', FORM)).status).toBe(200);
    expect((await visitor.get(path)).body).toContain('Undo');
    expect(await statusOf(news({ user: { email: 'ADA@example.com' } }))).toBe('suppressed');
    expect([
      await statusOf(email()),
      await statusOf(news({ category: 'tips' })),
      await statusOf(news({ method: 'sms' })),
    ]).toEqual(Array(3).fill('sent'));

    await visitor.post(`${path}/undo`);
    expect(await statusOf(news())).toBe('sent');
  });

  it('shows in the profile, survives its replacement, and ends when the user opts back in', async () => {
    const { api, smtp } = await serviceWithProviders({ PUBLIC_URL });
    const statusOf = async () => (await api.send(news({ user: { id: '42' } }))).status;
    await api.put('/users/42', ADA);
    await statusOf();
    const multipart = new FormData();
    multipart.set('List-Unsubscribe', 'One-Click');

    expect(
      (await fetch(api.url + pathIn(smtp.mails[0]), { method: 'POST', body: multipart })).status,
    ).toBe(200);

    expect((await api.get('/users/42')).body.preferences).toEqual({ news: { email: false } });
    await api.put('/users/42', ADA);
    expect(await statusOf()).toBe('suppressed');
    await api.patch('/users/42', { preferences: { news: { email: true } } });
    expect(await statusOf()).toBe('sent');
  });

  it('refuses an altered link, and shows a category as text', async () => {
    const { api, smtp } = await serviceWithProviders({ PUBLIC_URL });
    await api.send(news({ category: '<img src=x>' }));
    const path = pathIn(smtp.mails[0]);
    const altered = path.slice(0, 40) + (path[40] === 'A' ? 'B' : 'A') + path.slice(41);

    for (const broken of [altered, path.slice(0, -3), '/unsubscribe/x']) {
      expect((await api.post(broken)).status).toBe(404);
    }
    expect((await api.get('/suppressions')).body.items).toEqual([]);
    expect((await api.get(path)).body).toContain('&#60;img src=x&#62;');
  });

  it('points at the service itself in development, and needs PUBLIC_URL in production', async () => {
    const local = await service();
    await local.send(news());
    expect((await local.caught())[0].content.headers['List-Unsubscribe']).toContain(
      `<${local.url}/unsubscribe/`,
    );

    const { api } = await serviceWithProviders({ NODE_ENV: 'production', ADMIN_KEY: 'admin' });
    expect((await api.post('/notify', news())).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining('PUBLIC_URL'),
    });
  });
});
