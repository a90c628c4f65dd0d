import { ADA, email, sms } from '../support/api.js';
import { service } from '../support/service.js';

const KEYS = { API_KEYS: 'shop:shop-key,billing:billing-key', ADMIN_KEY: 'admin-key' };
const summariesOf = async (api, query = '') =>
  (await api.get(`/notifications?${query}`)).body.items.map(({ summary }) => summary);

it('finds notifications by service, template, category and metadata', async () => {
  const admin = await service(KEYS);
  const [shop, billing] = [admin.as('shop-key'), admin.as('billing-key')];
  await admin.put('/templates/shipped', { subject: 'Order {{ n }} has shipped', text: 'Hello' });
  const shipped = (n, extra) =>
    email({ message: null, template: 'shipped', variables: { n }, ...extra });
  const odd = 'a\0b'.repeat(600);
  await shop.send(shipped(1042, { category: 'orders', metadata: { order: '1042', 'a.b': odd } }));
  await shop.send(shipped(1043, { metadata: { order: '1043', shop: 'Köln' } }));
  await billing.send(email({ message: 'Invoice', metadata: { invoice: '1042', copy: '1042' } }));

  const [first, second] = ['Order 1042 has shipped', 'Order 1043 has shipped'];
  for (const [query, expected] of Object.entries({
    'service=Shop': [second, first],
    'template=SHIPPED': [second, first],
    'category=orders': [first],
    'metadata.order=1042': [first],
    'metadata.order=+1042+': [first],
    'metadata=1042': ['Invoice', first],
    'metadata.order=1043&metadata.shop=K%C3%B6ln&status=sent': [second],
    'metadata.order=1042&metadata.shop=K%C3%B6ln': [],
    'metadata.order=&service=billing': ['Invoice'],
    [`metadata.a.b=${encodeURIComponent(odd)}`]: [first],
  })) {
    expect([query, await summariesOf(admin, query)]).toEqual([query, expected]);
  }
  expect(await summariesOf(billing, 'metadata=1042')).toEqual(['Invoice']);
  expect(await summariesOf(billing, 'service=shop')).toEqual([]);

  for (const [query, path] of [
    ['metdata.order=1', 'metdata.order'],
    ['metadata.order=1&metadata.order=2', 'metadata.order'],
    ['metadata.=1', 'metadata.'],
  ]) {
    const { body } = await admin.get(`/notifications?${query}`);
    expect(body).toMatchObject({ status: 400, errors: [{ path }] });
  }
});

it('sums a notification up in a line, unless it is sensitive or erased', async () => {
  const api = await service();
  const user = { ...ADA, id: '42' };
  const file = { filename: 'a.bin', content: Buffer.alloc(200_000).toString('base64') };
  const cases = [
    [
      email({ message: { subject: 'Receipt', text: 'Hi', email: { attachments: [file] } } }),
      'Receipt',
    ],
    [email({ message: { html: '<style>p{}</style><p>Tom &amp; Jo</p>' } }), 'Tom & Jo'],
    [sms({ message: { sms: { text: ' Two\n\tlines ' } } }), 'Two lines'],
    [email({ message: 'word '.repeat(20_000) }), `${'word '.repeat(24).trim()}…`],
    [email({ message: `a${'😀'.repeat(100)}` }), `a${'😀'.repeat(59)}…`],
    [email({ sensitive: true, sendAt: new Date(Date.now() + 3_600_000).toISOString() }), undefined],
  ];
  for (const [request, summary] of cases) {
    const { id } = await api.accept({ ...request, user, metadata: { order: '1' } });
    expect((await api.read(id)).summary).toBe(summary);
  }
  expect(await summariesOf(api)).toEqual(cases.map(([, summary]) => summary).reverse());

  await api.delete('/users/42');
  expect(await summariesOf(api)).toEqual(cases.map(() => undefined));
  expect(await summariesOf(api, 'metadata.order=1')).toEqual([]);
});

it('lists users by id, and searches them as people type', async () => {
  const api = await service();
  await api.put('/users/u1', { name: 'José Núñez', phone: '+44 20 7946 0958' });
  await api.put('/users/u2', ADA);
  await api.put('/users/u3', { email: 'grace+news@example.org' });
  const idsFor = async (query) => (await api.get(`/users?${query}`)).body.items.map(({ id }) => id);

  expect((await api.get('/users?limit=2')).body).toMatchObject({
    items: [{ id: 'u1' }, { id: 'u2', ...ADA }],
    nextCursor: 'u2',
  });
  expect((await api.get('/users?cursor=u2')).body).toMatchObject({
    items: [{ id: 'u3' }],
    nextCursor: null,
  });
  for (const [q, ids] of Object.entries({
    'jose nunez': ['u1'],
    '020 7946-0958': ['u1'],
    '+12025550143': ['u2'],
    'EXAMPLE.': ['u2', 'u3'],
    'grace+news@example.org': ['u3'],
    U3: ['u3'],
    email: [],
    '%25': [],
  })) {
    expect([q, await idsFor(`q=${q}`)]).toEqual([q, ids]);
  }
});

it("lists a template's versions, also once it is deleted", async () => {
  const api = await service();
  for (const text of ['one', 'two', 'three']) await api.put('/templates/note', { text });
  await api.delete('/templates/note');

  const { body } = await api.get('/templates/note/versions?limit=2');
  expect(body.items.map(({ version }) => version)).toEqual([3, 2]);
  expect((await api.get(`/templates/note/versions?cursor=${body.nextCursor}`)).body).toMatchObject({
    items: [{ version: 1 }],
    nextCursor: null,
  });
  expect((await api.get('/templates/other/versions')).status).toBe(404);
});
