// What a template brings besides its words: defaults, a layout, partials and a sample.
import { ADA, statusesOf } from '../support/api.js';
import { broadcast, broadcastReaches, fillTopic } from '../support/broadcasts.js';
import { service } from '../support/service.js';

const HOUR_MS = 3_600_000;
const file = (filename) => ({ filename, content: Buffer.from(filename).toString('base64') });

async function serviceWith(templates, env = {}) {
  const api = await service(env);
  for (const [name, template] of Object.entries(templates)) {
    const { status, body } = await api.put(`/templates/${name}`, template);
    if (status !== 200) throw new Error(JSON.stringify(body));
  }
  return {
    api,
    send: (request, headers?) => api.send({ user: ADA, template: 'main', ...request }, headers),
    caught: async (method) => (await api.caught()).find((each) => each.method === method).content,
  };
}

describe('defaults', () => {
  const defaults = {
    method: 'sms',
    fallback: ['email'],
    category: 'codes',
    priority: 'high',
    sensitive: true,
    expiresInSeconds: 600,
  };

  it('fill in what a request leaves out, alone, in a batch and in a broadcast', async () => {
    const { api, send } = await serviceWith({ main: { text: 'Hi', defaults } });
    const expected = { category: 'codes', priority: 'high', expiresAt: expect.any(String) };
    const alone = await send({});
    expect(alone).toMatchObject({ ...expected, sensitive: true, deliveries: [{ method: 'sms' }] });
    expect(Date.parse(alone.expiresAt) - Date.parse(alone.createdAt)).toBeCloseTo(600_000, -4);

    const { body } = await api.post('/notify/batch', {
      notifications: [{ user: ADA, template: 'main' }],
    });
    expect(body.results[0].notification).toMatchObject({
      ...expected,
      deliveries: [{ method: 'sms' }],
    });
    await fillTopic(api, 'all', ['bo']);
    const request = { template: 'main', message: undefined, method: undefined };
    expect(await broadcast(api, 'all', request)).toMatchObject({ ...expected, methods: ['sms'] });
  });

  it('give way to the request, which cannot turn sensitive off', async () => {
    const { send } = await serviceWith({ main: { text: 'Hi', defaults } });
    const sent = await send({ method: 'email', priority: 'low', sensitive: false });
    expect(sent).toMatchObject({ priority: 'low', sensitive: true });
    expect(statusesOf(sent)).toEqual(['email sent']);
  });

  it('count an expiry from sendAt, and leave a scheduled request out of a digest', async () => {
    const digest = {
      text: '{{ count }} {{ items.size }}',
      defaults: { digest: { key: 'k', windowSeconds: 60 } },
    };
    const { api } = await serviceWith({ main: { text: 'Hi', defaults }, digest });
    const sendAt = new Date(api.clock.now() + HOUR_MS).toISOString();
    const { expiresAt } = await api.accept({ user: ADA, template: 'main', sendAt });
    expect(Date.parse(expiresAt) - Date.parse(sendAt)).toBe(600_000);
    expect((await api.accept({ user: ADA, template: 'digest', sendAt })).deliveries).toHaveLength(
      1,
    );
  });

  it('do not make a repeat look like another request, even after an edit or a deletion', async () => {
    const { api, send } = await serviceWith({ main: { text: 'Hi', defaults } });
    const key = { 'idempotency-key': 'once' };
    const { id } = await send({}, key);
    await api.skip(1000);
    expect((await send({}, key)).id).toBe(id);
    await api.put('/templates/main', { text: 'Hi' });
    expect((await send({}, key)).id).toBe(id);
    await api.delete('/templates/main');
    expect((await send({}, key)).id).toBe(id);
  });

  it("may give the fallback for a request's fallbackAfterSeconds", async () => {
    const { api } = await serviceWith({ main: { text: 'Hi', defaults }, bare: { text: 'Hi' } });
    const post = (template) =>
      api.post('/notify', { user: ADA, template, fallbackAfterSeconds: 5 });
    expect((await post('main')).status).toBe(202);
    expect((await post('bare')).body.errors[0].path).toBe('fallbackAfterSeconds');
  });
});

describe('a message over a template', () => {
  const main = {
    subject: 'Receipt',
    text: 'Thanks',
    email: { cc: 'a@example.com', attachments: [file('terms.txt')] },
  };

  it('replaces fields, adds attachments and copies, and is never run as a template', async () => {
    const { send, caught } = await serviceWith({ main });
    await send({
      message: {
        subject: '{{ x }}',
        email: { cc: ['b@example.com'], attachments: [file('order.pdf')] },
      },
    });
    expect(await caught('email')).toMatchObject({
      subject: '{{ x }}',
      text: 'Thanks',
      cc: ['a@example.com', 'b@example.com'],
      attachments: [{ filename: 'terms.txt' }, { filename: 'order.pdf' }],
    });
  });

  it.each([
    ['a string', { markdown: 'Old' }, 'New'],
    ['Markdown', { text: 'Old', html: 'Old' }, { markdown: 'New' }],
  ])('that is %s replaces every form of the body', async (_, template, message) => {
    const { send, caught } = await serviceWith({ main: template });
    await send({ message });
    const mail = await caught('email');
    expect(mail.text).toBe('New');
    expect(JSON.stringify(mail)).not.toContain('Old');
  });

  it('keeps requests with other words out of one digest', async () => {
    const { api } = await serviceWith({ main });
    const digest = { key: 'k', windowSeconds: 60 };
    const add = (text) => api.accept({ user: ADA, template: 'main', digest, message: { text } });
    const items = [await add('A'), await add('B')];
    await api.skip(61_000);
    await Promise.all(items.map(({ id }) => api.ended(id)));
    expect((await api.caught()).map(({ content }) => content.text).sort()).toEqual(['A', 'B']);
  });

  it("keeps each item's attachment in a digest, but for one that was canceled", async () => {
    const { api, caught } = await serviceWith({
      main: { text: '{{ count }}', defaults: { digest: { key: 'k', windowSeconds: 60 } } },
    });
    const add = (name) =>
      api.accept({
        user: ADA,
        template: 'main',
        message: { email: { attachments: [file(name)] } },
      });
    const [first, , third] = [await add('1.pdf'), await add('2.pdf'), await add('3.pdf')];
    await api.post(`/notifications/${first.id}/cancel`);
    await api.skip(61_000);
    await api.ended(third.id);
    expect(await caught('email')).toMatchObject({
      text: '2',
      attachments: [{ filename: '2.pdf' }, { filename: '3.pdf' }],
    });
  });
});

describe('a layout', () => {
  const base = { html: '<main>{{ content }}</main><i>Footer</i>', text: '{{ content }}\nFooter' };

  it.each([
    ['text', base, { text: 'Body' }],
    ['html', { html: base.html }, { html: '<p>Body</p>' }],
    ['markdown', base, { markdown: '**Body**' }],
    ['markdown in markdown', { markdown: '{{ content }}\n\nFooter' }, { markdown: '**Body**' }],
  ])('wraps the email and no other channel, for %s', async (_, layout, body) => {
    const { send, caught } = await serviceWith({ base: layout, main: { ...body, layout: 'base' } });
    await send({ method: ['email', 'sms', 'push'], user: { ...ADA, deviceToken: 't' } });
    expect((await caught('email')).text).toMatch(/^Body\s+Footer$/);
    expect((await caught('sms')).text).toBe('Body');
    expect((await caught('push')).body).toBe('Body');
  });

  it("takes the place of the brand's own around Markdown", async () => {
    const { send, caught } = await serviceWith({
      base,
      main: { markdown: '**{{ v }}**', layout: 'base' },
    });
    await send({ variables: { v: '<*>' } });
    expect((await caught('email')).html).toMatch(
      /^<main><p[^>]*><strong>&lt;\*&gt;<\/strong><\/p><\/main>/,
    );
  });
});

describe('a partial', () => {
  const footer = {
    markdown: '_{{ brand.name }} for {{ user.name }}_',
    locales: { de: { markdown: 'Von {{ brand.name }}' } },
  };

  it("is rendered in the user's language, as the kind of part that uses it", async () => {
    const row = { text: '{{ forloop.index }}={{ item }}{{ end }}' };
    const main = {
      html: "{% render 'Footer' %}",
      text: "{% render 'row' for list as item, end: ';' %} {% render 'footer' %}",
    };
    const { send, caught } = await serviceWith({ footer, row, main }, { BRAND_NAME: 'A*B' });
    await send({ variables: { list: ['<a>', 'b'] } });
    expect(await caught('email')).toMatchObject({
      text: '1=<a>;2=b; A*B for Ada',
      html: expect.stringContaining('<em>A*B for Ada</em>'),
    });
    await send({ user: { ...ADA, locale: 'de' }, variables: { list: [] } });
    expect((await caught('email')).text).toBe(' Von A*B');
  });

  it('gets a line for each item of a list in Markdown', async () => {
    const main = { markdown: "| a | b |\n|-|-|\n{% render 'row' for list as i %}\n| T | 3 |" };
    const { send, caught } = await serviceWith({ row: { markdown: '| {{ i }} | x |' }, main });
    await send({ variables: { list: [1, 2] } });
    expect((await caught('email')).text).toBe('a: b\n1: x\n2: x\nT: 3');
    await send({ variables: { list: [] } });
    expect((await caught('email')).text).toBe('a: b\nT: 3');
  });

  it('is refused by name if it is missing, makes a cycle or nests too deep', async () => {
    const using = (name) => ({ text: `{% if x %}{% render '${name}' %}{% endif %}` });
    const { api } = await serviceWith({
      z: { text: 'z' },
      f: { text: 'f' },
      e: using('f'),
      d: using('e'),
      c: using('d'),
      b: using('c'),
      a: using('b'),
    });
    const refusal = async (name, template) =>
      (await api.put(`/templates/${name}`, template)).body.detail;
    expect(await refusal('x', using('nope'))).toContain(
      '"x" renders "nope", and there is no such template',
    );
    expect(await refusal('f', using('d'))).toContain('cycle: f > d > e > f');
    expect(await refusal('f', using('z'))).toContain('over 5 deep: a > b > c > d > e > f > z');
  });

  it('names itself and its line when a variable is missing', async () => {
    const { api } = await serviceWith({
      row: { text: '\n{{ gone }}' },
      main: { text: "{% render 'row' %}" },
    });
    const { body } = await api.post('/notify', { user: ADA, template: 'main' });
    expect(body).toMatchObject({
      code: 'missing_variable',
      detail: expect.stringContaining('partial "row"\'s text, line 2'),
    });
  });

  it('keeps its version in a waiting digest and a waiting broadcast', async () => {
    const { api } = await serviceWith({
      row: { text: 'Old' },
      main: { text: "{% render 'row' %}" },
    });
    await fillTopic(api, 'all', ['bo']);
    const item = { user: ADA, template: 'main', digest: { key: 'k', windowSeconds: 60 } };
    await api.accept(item);
    const { id } = await api.accept(item);
    const sendAt = new Date(api.clock.now() + 60_000).toISOString();
    const waiting = await broadcast(api, 'all', { template: 'main', message: undefined, sendAt });
    await api.put('/templates/row', { text: 'New' });
    await api.delete('/templates/row');

    await api.skip(61_000);
    await Promise.all([api.ended(id), broadcastReaches(api, waiting.id)]);
    expect((await api.caught()).map(({ content }) => content.text)).toEqual(['Old', 'Old']);
  });
});

it("merges a request's user.data over the profile's, and lets a variable named brand win", async () => {
  const main = {
    text: '{{ user.data.plan }} {{ user.data.seats }} {{ user.data.old | default: "-" }} {{ brand }}',
  };
  const { api, send } = await serviceWith({ main }, { BRAND_NAME: 'Acme' });
  await api.put('/users/42', { ...ADA, data: { plan: 'pro', seats: 1, old: 'x' } });
  await api.patch('/users/42', { data: { old: null } });
  const { message } = await send({
    user: { id: '42', data: { seats: 3 } },
    variables: { brand: 'Own' },
  });
  expect(message.text).toBe('pro 3 - Own');
  expect(
    (await api.patch('/users/42', { data: { big: 'x'.repeat(16_370) } })).body.errors[0].path,
  ).toBe('data');
});

describe('saving', () => {
  const codesOf = ({ body }) => body.warnings?.map(({ code }) => code);

  it('refuses the second of two edits of one version, unless it names none', async () => {
    const { api } = await serviceWith({ main: { text: 'a' } });
    const etag = (await api.get('/templates/main')).headers.get('etag');
    const save = async (headers) =>
      (await api.call('PUT', '/templates/main', { text: 'b' }, headers)).status;
    const racing = await Promise.all([save({ 'if-match': etag }), save({ 'if-match': etag })]);
    expect(racing.sort()).toEqual([200, 412]);
    expect(await save({ 'if-none-match': '*' })).toBe(412);
    expect(await save({})).toBe(200);
  });

  it("refuses Liquid in a default's key, which would be taken literally", async () => {
    const { api } = await serviceWith({});
    const defaults = { digest: { key: 'post-{{ id }}', windowSeconds: 60 } };
    const { body } = await api.put('/templates/main', { text: 'x', defaults });
    expect(body.errors[0].path).toBe('defaults.digest.key');
  });

  it.each([
    [{ text: '{{ user.name }}' }, '"user.name" is missing'],
    [{ text: '{{ unsubscribe_url }}' }, '`category`'],
    [{ text: 'x'.repeat(2000), defaults: { method: ['email', 'sms'] } }, 'cannot be sent by sms'],
  ])('warns of what the sample user hides, in case %#', async (template, words) => {
    const { api } = await serviceWith({ main: { text: 'x' } });
    const { body } = await api.put('/templates/main', { ...template, sample: {} });
    expect(body.warnings.map(({ message }) => message)).toEqual([expect.stringContaining(words)]);
  });

  it('warns of a new variable, which the sample lacks', async () => {
    const sample = { order: { id: 1 } };
    const { api } = await serviceWith({ main: { text: '{{ order.id }}', sample } });
    const saved = await api.put('/templates/main', {
      text: '{{ ordr.id }} {{ user.name }}',
      sample,
    });
    expect(codesOf(saved)).toEqual(['new_variable', 'sample_fails']);
    expect(saved.body.warnings[0].message).toContain('"ordr.id"');
  });

  it('warns of the templates that a broken or deleted layout wraps, and lists it as deleted', async () => {
    const { api } = await serviceWith({
      base: { html: '{{ content }}' },
      main: { html: 'x', layout: 'base' },
    });
    const checked = await api.post('/templates/base/check', { html: 'no content' });
    expect(checked.body.warnings).toEqual([
      { code: 'invalid_layout', message: expect.stringMatching(/: main$/) },
    ]);
    expect((await api.delete('/templates/base')).headers.get('warning')).toContain('main');
    expect((await api.get('/templates?deleted=true')).body.items).toMatchObject([
      { name: 'base', version: 1 },
    ]);
  });
});

it('previews a draft on each channel with its sample, for a read-only key too', async () => {
  const api = await service({ ADMIN_KEY: 'admin-key', READ_ONLY_KEYS: 'support:read-key' });
  const template = { markdown: '**{{ v }}**', sample: { v: 'x'.repeat(1700) } };
  const { body } = await api
    .as('read-key')
    .post('/templates/preview', { template, methods: ['email', 'sms'] });
  expect(body.previews).toMatchObject([
    { method: 'email', content: { html: expect.stringContaining('<strong>xxx') } },
    {
      method: 'sms',
      content: null,
      error: { message: expect.stringContaining('message.markdown') },
    },
  ]);
});
