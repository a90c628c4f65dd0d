// However a request comes in, the same rules decide what is sent, to whom and when.
import fc from 'fast-check';
import { notificationsOf } from '../support/broadcasts.js';
import { serviceWithProviders } from '../support/providers.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const SEED = Number(process.env.SAME_RULES_SEED ?? 1);
const CASES = Number(process.env.SAME_RULES_CASES ?? 24);
/** Each wait in a case ends between two of these hours. */
const CHECKPOINTS = [0, 2, 4, 6];

const sometimes = (...values) => fc.constantFrom(undefined, ...values);
const cases = fc.record({
  methods: fc.shuffledSubarray(['email', 'sms', 'inbox'], { minLength: 1, maxLength: 2 }),
  priority: fc.constantFrom('high', 'normal', 'low'),
  delayHours: sometimes(1, 1),
  expiresInHours: sometimes(undefined, 3),
  asleep: fc.boolean(),
  foreignPhone: fc.boolean(),
  longText: fc.constantFrom(false, false, true),
  meanwhile: sometimes('moves', 'removes addresses', 'opts out', 'cancel'),
});

/** Each sends `request` to one user in its own way, and resolves with how to read the result. */
const WAYS = {
  single: (api, request) => posted(api, request),
  async batch(api, request) {
    const { body } = await api.post('/notify/batch', { notifications: [request] });
    const [{ notification }] = body.results;
    return notification ? { read: () => api.read(notification.id) } : { refused: true };
  },
  async broadcast(api, { user, ...request }) {
    await api.post(`/topics/${user.id}/members`, { userIds: [user.id] });
    const { status, body } = await api.post('/broadcasts', { ...request, topic: user.id });
    if (status !== 202) return { refused: true };
    return {
      async read() {
        const [made] = await notificationsOf(api, body.id);
        return made ?? { ...(await api.get(`/broadcasts/${body.id}`)).body, deliveries: [] };
      },
    };
  },
  digest(api, { sendAt, ...request }) {
    const windowSeconds = sendAt ? 3600 : 0.001;
    return posted(api, { ...request, digest: { key: 'k', windowSeconds } });
  },
  fallback: (api, { method, fallback = [], ...request }) =>
    posted(api, { ...request, method: 'push', fallback: [method, ...fallback] }),
};

/** A broadcast finds at its sendAt that an address is gone, and a single request only at the send. */
function outcomeOf(history) {
  return {
    got: history.map(({ got }) => got),
    first: history[0]?.status,
    last: history.at(-1)?.status,
  };
}

async function posted(api, request) {
  const { status, body } = await api.post('/notify', request);
  return status === 202 ? { read: () => api.read(body.digestId ?? body.id) } : { refused: true };
}

it(`treats a batch, a broadcast, a digest and a fallback as a single request (seed ${SEED})`, async () => {
  const { api, smtp, twilio } = await serviceWithProviders({ SMS_ALLOWED_COUNTRIES: 'US' });
  await api.put('/templates/note', { subject: 'Note', text: '{{ user.id }} {{ text }}' });
  const start = api.clock.now();
  const atHour = (hours) => hours && new Date(start + hours * HOUR).toISOString();

  let people = 0;
  const addressesOf = (id, prefix, foreign) => ({
    email: `${prefix}-${id}@example.com`,
    phone: `${foreign ? '+4474001' : '+120255'}${prefix === 'old' ? 5 : 6}${String(people).padStart(4, '0')}`,
  });

  async function begin(given, way) {
    const id = `u${++people}`;
    const [method, ...fallback] = given.methods;
    // A broadcast cannot refuse what is wrong with one member, so only a fallback is foreign.
    const foreign = given.foreignPhone && method !== 'sms';
    const [old, moved] = ['old', 'new'].map((prefix) => addressesOf(id, prefix, foreign));
    const quietHours = { from: atHour(-1).slice(11, 16), to: atHour(5).slice(11, 16) };
    await api.put(`/users/${id}`, { ...old, timeZone: 'UTC', ...(given.asleep && { quietHours }) });
    const run = { id, way, given, old, moved, history: [], refused: false, read: undefined };
    const request = {
      user: { id },
      method,
      fallback,
      template: 'note',
      variables: { text: 'word '.repeat(given.longText ? 1000 : 1) },
      category: 'news',
      cancelKey: id,
      priority: given.priority,
      sendAt: atHour(given.delayHours),
      expiresAt: atHour(given.expiresInHours),
    };
    return Object.assign(run, await WAYS[way](api, request));
  }

  const change = ({ id, given, moved }) =>
    ({
      moves: () => api.patch(`/users/${id}`, moved),
      'removes addresses': () => api.patch(`/users/${id}`, { email: null, phone: null }),
      'opts out': () =>
        api.patch(`/users/${id}`, { preferences: { news: { [given.methods[0]]: false } } }),
      cancel: () => api.post('/notifications/cancel', { cancelKey: id }),
    })[given.meanwhile]?.();

  /** Once nothing of it is due: its status, and what the providers and the inbox have got. */
  async function observe({ id, old, read }) {
    const { status } = await until(async () => {
      const view = await read();
      const isDue = ({ nextAttemptAt }) =>
        nextAttemptAt && Date.parse(nextAttemptAt) < api.clock.now() + 60_000;
      return !['queued', 'sending'].includes(view.status) && !view.deliveries.some(isDue) && view;
    });
    const age = (address) => (Object.values(old).includes(address) ? 'old' : 'new');
    const mails = smtp.mails.filter(({ to }) => to[0].endsWith(`-${id}@example.com`));
    const texts = twilio.messages.filter(({ body }) => body.startsWith(`${id} `));
    const items = await api.database.query(`select id from inbox_items where user_id = '${id}'`);
    const got = [
      ...mails.map(({ to }) => `email ${age(to[0])}`),
      ...texts.map(({ to }) => `sms ${age(to)}`),
      ...items.map(() => 'inbox'),
    ];
    return { status, got };
  }

  const groups = [];
  for (const given of fc.sample(cases, { seed: SEED, numRuns: CASES })) {
    // A digest takes no expiresAt.
    const ways = Object.keys(WAYS).filter((way) => way !== 'digest' || !given.expiresInHours);
    groups.push(await Promise.all(ways.map((way) => begin(given, way))));
  }
  const accepted = groups.flat().filter(({ refused }) => !refused);
  for (const hour of CHECKPOINTS) {
    if (hour > 0) await api.skip(2 * HOUR);
    for (const run of accepted) run.history.push(await observe(run));
    if (hour === 0) await Promise.all(accepted.map(change));
  }

  for (const [single, ...others] of groups) {
    for (const { way, given, refused, history } of others) {
      // What the first method cannot take is refused; as a fallback it gives way to the next.
      if (single.refused && way === 'fallback' && given.methods.length > 1) continue;
      const expected = { refused: single.refused, ...outcomeOf(single.history) };
      expect({ way, given, refused, ...outcomeOf(history) }).toEqual({ way, given, ...expected });
    }
  }
  const seen = groups.flatMap(([{ history }]) => history.flatMap(({ got }) => got));
  expect(seen).toEqual(expect.arrayContaining(['email old', 'sms old', 'inbox']));
}, 120_000);
