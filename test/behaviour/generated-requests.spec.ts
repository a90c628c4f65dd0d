import fc from 'fast-check';
import { ADA, email, sms } from '../support/api.js';
import { inboxOf } from '../support/inbox.js';
import { near, oddText } from '../support/odd-requests.js';
import { routesOf } from '../support/routes.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const SEED = Number(process.env.GENERATED_SEED || 1);
/** For each route, and three times that for each of its example bodies. */
const RUNS = Number(process.env.GENERATED_RUNS || 20);
const HOUR_MS = 3_600_000;

const device = { provider: 'fcm', token: 'token-1' };
const user = { ...ADA, id: 'ada', locale: 'de-AT', timeZone: 'Europe/Vienna', devices: [device] };
const profile = {
  ...user,
  addresses: { chat: '@ada' },
  preferences: { offers: { sms: false } },
  quietHours: { from: '03:00', to: '03:01' },
};
const template = {
  subject: 'Hi {{ name }}',
  html: '<p>{{ name }}</p>',
  markdown: '[{{ name }}](https://example.com)',
  defaults: { priority: 'low' },
  data: { name: '{{ name }}' },
  locales: { de: { subject: 'Hallo {{ name }}' } },
};
const templated = { user, template: 'welcome', variables: { name: 'Ada' } };
const suppression = { method: 'email', address: 'gone@example.com', category: 'news' };
const notifications = [
  email({ user: { id: 'ada' }, category: 'news', metadata: { order: '7' }, priority: 'high' }),
  sms({ fallback: ['push', 'email'], fallbackAfterSeconds: 60, onUncertain: 'stop', user }),
  email({
    sendAt: new Date(Date.now() + HOUR_MS).toISOString(),
    expiresAt: new Date(Date.now() + 9 * HOUR_MS).toISOString(),
    sensitive: true,
  }),
  email({
    message: {
      subject: 'Invoice',
      html: '<p>Attached</p>',
      email: {
        from: 'Shop <shop@example.com>',
        replyTo: 'help@example.com',
        cc: ['bo@example.com'],
        headers: { 'X-Order': '7' },
        attachments: [{ filename: 'a.txt', content: 'aGk=', contentType: 'text/plain', cid: 'a' }],
      },
    },
  }),
  {
    method: ['push'],
    user: { devices: [device, { provider: 'apns', token: 'ab'.repeat(32) }] },
    message: { text: 'Hi', data: { cart: { n: 2 } }, push: { title: 'Hi', badge: 1, sound: 'a' } },
  },
  { method: 'inbox', user, message: { text: 'Hi', inbox: { title: 'Hi', url: '/a' } } },
  email({ cancelKey: 7, throttle: { key: 'alerts', limit: 2, windowSeconds: 60 } }),
  { ...templated, method: ['email', 'sms', 'push'] },
  { ...templated, digest: { key: 'comments', windowSeconds: 60 } },
];

const BODIES = {
  'POST /notify': notifications,
  'POST /notify/preview': notifications,
  'POST /notify/batch': [{ notifications: [email({ idempotencyKey: 'key' }), templated] }],
  'PUT /strategies/default': [{ method: 'email' }],
  'POST /receipts/smtp': ['From: MAILER-DAEMON\n\nMessage-ID: <a@example.com>'],
  'PUT /templates/:name': [template],
  'POST /templates/:name/check': [template],
  'POST /templates/preview': [{ template, variables: { name: 'Ada' }, user }],
  'PUT /users/:id': [profile],
  'PATCH /users/:id': [profile],
  'POST /users/:id/devices': [device],
  'DELETE /users/:id/devices': [device],
  'POST /users/:id/inbox-token': [{ ttlSeconds: 60 }],
  'POST /inbox/seen': [{ ids: ['a', 'b'] }],
  'POST /inbox/read': [{ upTo: 'a' }],
  'POST /inbox/unread': [{ ids: ['a'] }],
  'POST /inbox/archive': [{ upTo: 'a' }],
  'PATCH /inbox/preferences': [{ preferences: { offers: { inbox: true } } }],
  'POST /topics/:topic/members': [{ userIds: ['ada', 'bo'] }],
  'DELETE /topics/:topic/members': [{ userIds: ['bo'] }],
  'POST /broadcasts': [
    {
      ...templated,
      user: undefined,
      topic: 'all',
      exclude: ['bo'],
      fallback: ['sms'],
      cancelKey: 7,
    },
  ],
  'POST /notifications/cancel': [{ cancelKey: 7, userId: 'ada' }],
  'PUT /categories/:name': [{ label: 'News', methods: ['sms'], locales: { de: { label: 'Neu' } } }],
  'POST /suppressions': [{ ...suppression, reason: 'Asked by phone' }],
  'DELETE /suppressions': [suppression],
  'POST /imports/users': [{ rows: [profile], dryRun: false }],
  'POST /imports/suppressions': [{ rows: [suppression] }],
};

const takesJson = (operation) => operation?.requestBody?.content['application/json'];
const encoded = oddText.map((text) => encodeURIComponent(text.toWellFormed()));
const mostly = (usual, odd) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: odd });

function requestsTo({ method, path }, operation, goodParameter) {
  const examples = BODIES[`${method} ${path}`];
  if (takesJson(operation) && !examples) throw new Error(`Add a body for ${method} ${path}`);
  const names = (operation?.parameters ?? [])
    .filter((it) => it.in === 'query')
    .map((it) => it.name);
  const pair = fc.tuple(names.length > 0 ? fc.constantFrom(...names) : encoded, encoded);
  const query = fc.array(pair, { minLength: 1, maxLength: 2 });
  const headerText = oddText.map((text) => text.replace(/[^ -~\xa0-\xff]/g, '').slice(0, 300));
  const header = fc.constantFrom('idempotency-key', 'content-type', 'traceparent', 'x-request-id');

  const requests = fc.record({
    parameter: mostly(goodParameter, fc.oneof(encoded, fc.constant('%ff'))),
    query: names.length > 0 ? query : mostly([], query),
    headers: mostly({}, fc.dictionary(header, headerText, { maxKeys: 1 })),
    body:
      method === 'GET' ? fc.constant(undefined) : fc.oneof(...(examples ?? [undefined]).map(near)),
  });
  const numRuns = RUNS * (3 * examples?.length || (names.length > 0 ? 3 : 1));
  return fc.sample(requests, { seed: SEED, numRuns, unbiased: true }).map((request) => ({
    ...request,
    url: `${path.replace(/:\w+|\*/g, () => request.parameter)}?${request.query.map((it) => it.join('=')).join('&')}`,
  }));
}

test('generated requests never give a 500, and leave no work stuck', async () => {
  const api = await service({ INBOX_RATE_LIMIT: '100000' });
  const { paths } = (await api.get('/openapi.json')).body;
  const routes = routesOf(api.app);
  expect(routes.map(({ method, path }) => `${method} ${path}`)).toEqual(
    expect.arrayContaining(Object.keys(BODIES)),
  );

  const faults = [];
  for (const route of routes) {
    const { method, path } = route;
    await api.put('/templates/welcome', template);
    await api.put('/users/ada', profile);
    await api.put('/categories/offers', { label: 'Offers' });
    await api.post('/suppressions', suppression);
    await api.post('/topics/all/members', { userIds: ['ada', 'bo', 'cy'] });
    const { id } = await api.accept(notifications[2]);
    const good = { users: 'ada', templates: 'welcome' }[path.split('/')[1]] ?? id;
    const operation = paths[path.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()];

    // An event stream that was let in would not end.
    const caller = /^\/inbox(?!\/events)/.test(path) ? await inboxOf(api, 'ada') : api;

    let taken = 0;
    for (const { url, body, headers } of requestsTo(route, operation, good)) {
      const answer = await caller.call(method, url, JSON.stringify(body), headers);
      const statuses = [answer, ...(answer.body.results ?? [])].map(({ status }) => status);
      if (statuses.some((status) => status >= 500)) faults.push({ method, url, body, headers });
      if (answer.status < 300) taken++;
    }
    // If validation rejected every request, only validation would be tested.
    if (takesJson(operation) && taken === 0) faults.push({ nothingTaken: route });
  }

  await api.skip(8 * 24 * HOUR_MS);
  const unfinished = () =>
    api.database.query('select record from notifications where finished_at is null');
  await until(async () => (await unfinished()).length === 0, {
    timeoutMs: 60_000,
    intervalMs: 200,
  }).catch(async () => faults.push({ stuck: await unfinished() }));
  expect(api.log.filter(({ level, msg }) => level === 'error' || /delayed/.test(msg))).toEqual([]);
  expect(faults).toEqual([]);
}, 600_000);
