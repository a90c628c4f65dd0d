import { simpleParser } from 'mailparser';
import { ADA } from '../support/api.js';
import { serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const welcome = (extra = {}) => ({
  user: ADA,
  template: 'welcome',
  variables: { name: 'Ada' },
  ...extra,
});

describe('templates', () => {
  it('serve every channel, escaping variables in HTML alone', async () => {
    const { api, smtp, twilio } = await serviceWithProviders();
    const greeting = 'Hi {{name}}';
    await api.put('/templates/welcome', {
      subject: greeting,
      text: greeting,
      html: `<p>${greeting}</p>`,
    });
    const name = "D'Arcy & <Co> {{ 1 | plus: 1 }}";

    await api.send(
      welcome({
        method: ['email', 'sms', 'push'],
        user: { ...ADA, deviceToken: 't' },
        variables: { name },
      }),
    );

    const mail = await simpleParser(smtp.mails[0].raw);
    const [push] = await api.caught();
    expect([mail.subject, mail.text.trim(), twilio.messages[0].body, push.content.body]).toEqual(
      Array(4).fill(`Hi ${name}`),
    );
    expect(mail.html).toMatch(/^<p>Hi D&#(39|x27);Arcy &amp; &lt;Co&gt; {{ 1 \| plus: 1 }}<\/p>/);
  });

  it('are rendered at acceptance, and each save is a version that notifications name', async () => {
    const api = await service();
    expect((await api.put('/templates/Welcome', { text: 'Old {{name}}' })).body).toMatchObject({
      name: 'welcome',
      version: 1,
    });
    const scheduled = await api.accept(
      welcome({ sendAt: new Date(Date.now() + 60_000).toISOString() }),
    );
    await api.put('/templates/welcome', { text: 'New {{name}}' });
    expect((await api.send(welcome())).template).toEqual({ name: 'welcome', version: 2 });

    expect((await api.get('/templates')).body.items).toMatchObject([
      { name: 'welcome', version: 2 },
    ]);
    expect((await api.delete('/templates/welcome')).status).toBe(204);
    await api.skip(60_000);

    expect(await api.ended(scheduled.id)).toMatchObject({
      template: { version: 1 },
      message: { text: 'Old Ada' },
    });
    expect((await api.get('/templates')).body.items).toEqual([]);
    expect((await api.get('/templates/welcome')).status).toBe(404);
    expect((await api.get('/templates/welcome?version=1')).body.text).toBe('Old {{name}}');
    expect((await api.put('/templates/welcome', { text: 'Back' })).body.version).toBe(4);
  });

  it('give concurrent saves a version each', async () => {
    const api = await service();
    const saves = await Promise.all(
      [1, 2, 3, 4, 5].map((n) => api.put('/templates/welcome', { text: `${n}` })),
    );
    expect(saves.map(({ body }) => body.version).sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 5]);
  });

  it("use the layout, the language, and the user's own dates and numbers", async () => {
    const api = await service();
    await api.put('/templates/frame', { text: '{{ content }} -- Shop' });
    await api.put('/templates/welcome', {
      layout: 'frame',
      text: 'Due {{ due | date: "%H:%M" }}: {{ total | number }}',
      locales: { de: { text: 'Fällig {{ due | date: "%H:%M" }}: {{ total | number }}' } },
    });
    await api.put('/users/7', { email: ADA.email, locale: 'de_de', timeZone: 'europe/berlin' });
    const variables = { due: '2030-01-31T12:00:00Z', total: 1234.5 };
    const textFor = async (user) => (await api.send(welcome({ user, variables }))).message.text;

    expect(await textFor({ id: '7' })).toBe('Fällig 13:00: 1.234,5 -- Shop');
    await api.put('/templates/frame', { text: '{{ content }} -- Store' });
    expect(await textFor(ADA)).toBe('Due 12:00: 1,234.5 -- Store');
  });

  it('name what is missing or wrong, and send nothing blank', async () => {
    const api = await service();
    await api.put('/templates/welcome', { text: '{{name}}' });
    const problemOf = async (call) => (await call).body;

    expect(await problemOf(api.post('/notify', welcome({ template: 'welcom' })))).toMatchObject({
      status: 400,
      errors: [{ path: 'template', message: expect.stringContaining('"welcom"') }],
    });
    expect((await problemOf(api.post('/notify', welcome({ variables: {} })))).errors[0].path).toBe(
      'variables.name',
    );
    expect(
      (await problemOf(api.post('/notify', welcome({ variables: { name: ' ' } })))).status,
    ).toBe(400);
    expect(
      (await problemOf(api.put('/templates/broken', { html: 'one\n{% if %}' }))).errors,
    ).toEqual([{ path: 'html', message: expect.stringMatching(/line 2/i) }]);
    expect(
      (await problemOf(api.put('/templates/broken', { text: 'a', layout: 'none' }))).errors[0].path,
    ).toBe('layout');
    expect((await api.get('/templates/broken')).status).toBe(404);
    expect(await api.caught()).toEqual([]);
  });

  it('can be previewed before they are saved', async () => {
    const api = await service();
    const { body } = await api.post('/templates/preview', {
      template: { text: 'Hi {{name}}' },
      variables: { name: 'Ada' },
    });
    expect(body).toEqual({ message: { text: 'Hi Ada' } });

    const merged = await api.post('/templates/preview', {
      template: { subject: 'Hello' },
      message: { text: 'Hi {{name}}' },
    });
    expect(merged.body).toEqual({ message: { subject: 'Hello', text: 'Hi {{name}}' } });
  });
});
