// Makes requests. Each has a mark in its content, which says whose it is wherever it arrives.
import { FATES } from './providers.js';

export const MINUTE = 60_000;

export const CATEGORY = 'news';
export const CANCEL_KEYS = ['reminder', 'offer'];
export const THROTTLE = { key: 'alerts', limit: 2, windowSeconds: 3600 };

export function methodsOf({ id, devices }) {
  return ['email', 'sms', 'pager', ...(id ? ['inbox'] : []), ...(devices.size > 0 ? ['push'] : [])];
}

export function addressesOf({ id, email, phone, devices }, method) {
  return { email: [email], sms: [phone], pager: [phone], inbox: [id], push: [...devices] }[method];
}

/** Fields that any request may have, each with its odds. */
const OPTIONS = [
  [0.15, () => ({ sensitive: true })],
  [0.3, ({ person }) => ({ metadata: { who: person.name } })],
  [0.3, ({ random }) => ({ cancelKey: random.pick(CANCEL_KEYS) })],
  [0.25, ({ person }) => person.id && { throttle: THROTTLE }],
];

/** And those for one that is given no fields. Most would keep requests from sharing a digest. */
const MANNERS = [
  [0.3, () => ({ category: CATEGORY })],
  [0.1, () => ({ onUncertain: 'stop' })],
  [0.1, () => ({ priority: 'high' })],
  [0.4, ({ later }) => ({ sendAt: later(15) })],
  [0.1, ({ later }) => ({ expiresAt: later(25) })],
  [0.4, ({ other }) => ({ fallback: other })],
  [0.2, ({ other }) => ({ fallback: other, fallbackAfterSeconds: 300 })],
  // A first method with no address, so that the fallback is all there is.
  [
    0.2,
    ({ method, person }) =>
      person.devices.size === 0 && method !== 'push' && { method: 'push', fallback: method },
  ],
  [
    0.15,
    ({ method, other }) => ({
      method: [method, other],
      fallback: undefined,
      fallbackAfterSeconds: undefined,
    }),
  ],
];

/** The fields of a request that joins a digest. There are few kinds, so that they meet. */
export function gathering(random, person) {
  const ways = [
    { method: 'email', fallback: 'sms' },
    { method: 'sms', fallback: 'pager' },
    person.id
      ? { method: 'inbox', fallback: 'email', fallbackAfterSeconds: 300 }
      : { method: 'pager' },
    { method: 'pager' },
  ];
  return { ...random.pick(ways), priority: 'normal', digest: { key: 'post', windowSeconds: 900 } };
}

/** A request that is not yet sent. */
export function draft(world, random, person, fields?, methods = methodsOf(person)) {
  const method = random.pick(methods);
  const other = random.pick(methods.filter((each) => each !== method));
  const later = (minutes) => new Date(world.api.clock.now() + minutes * MINUTE).toISOString();
  const options = [...OPTIONS, ...(fields ? [] : MANNERS)]
    .filter(([odds]) => random.chance(odds))
    .map(([, make]) => make({ random, person, method, other, later }));
  const body = Object.assign({ method }, ...options, fields);
  body.template = body.digest ? 'list' : 'one';
  body.variables = { mark: `MARK${world.requests.length}X` };
  if ([body.method, body.fallback].flat().includes('inbox')) body.sensitive = undefined;
  return draftFor(world, random, person, body);
}

export function draftFor(world, random, person, body) {
  const mark = body.variables.mark + person.name;
  const methods = [body.method, body.fallback ?? []].flat();
  const request = {
    mark,
    person,
    body: { ...body, user: person.id ? { id: person.id } : person.details },
    headers: random.chance(0.5)
      ? { 'idempotency-key': `${world.requests.length}:${person.email}` }
      : {},
    fates: random.chance(0.15) ? ['lost', 'crossed'] : [0, 1].map(() => random.weighted(FATES)),
    targets: methods.flatMap((method) => addressesOf(person, method).map((to) => ({ method, to }))),
    tick: world.tick(),
  };
  world.requests.push(request);
  return request;
}

export async function submit(world, request) {
  request.id = (await world.api.accept(request.body, request.headers)).id;
}
