// Makes requests, each with a mark in its content that says whose it is wherever it arrives.
import { FATES } from './providers.js';
import { MINUTE } from './world.js';

export const CATEGORY = 'news';

export function methodsOf(person) {
  return ['email', 'sms', 'pager', ...(person.devices.size > 0 ? ['push'] : [])];
}

export function addressesOf({ email, phone, devices }, method) {
  return { email: [email], sms: [phone], pager: [phone], push: [...devices] }[method];
}

/** Fields that a request may have, each with its odds. */
const OPTIONS = [
  [0.3, () => ({ category: CATEGORY })],
  [0.15, () => ({ sensitive: true })],
  [0.1, () => ({ onUncertain: 'stop' })],
  [0.1, () => ({ priority: 'high' })],
  [0.3, ({ person }) => ({ metadata: { who: person.name } })],
  [0.4, ({ later }) => ({ sendAt: later(15) })],
  [0.1, ({ later }) => ({ expiresAt: later(25) })],
  [0.4, ({ other }) => ({ fallback: other })],
  [0.1, ({ other }) => ({ fallback: other, fallbackAfterSeconds: 300 })],
  [
    0.15,
    ({ method, other }) => ({
      method: [method, other],
      fallback: undefined,
      fallbackAfterSeconds: undefined,
    }),
  ],
];

/** A request that is not yet sent. `fields` take the place of the random options. */
export function draft(world, random, person, fields?) {
  const mark = `MARK${world.requests.length}X`;
  const method = random.pick(methodsOf(person));
  const other = random.pick(methodsOf(person).filter((each) => each !== method));
  const later = (minutes) => new Date(world.api.clock.now() + minutes * MINUTE).toISOString();
  const body = { method, user: person.id ? { id: person.id } : person.details };
  const options = OPTIONS.filter(([odds]) => !fields && random.chance(odds));
  Object.assign(body, ...options.map(([, make]) => make({ person, method, other, later })), fields);
  Object.assign(body, body.digest ? { template: 'list', variables: { mark } } : { message: mark });

  const methods = [body.method, body.fallback ?? []].flat();
  const request = {
    mark,
    person,
    body,
    headers: random.chance(0.5)
      ? { 'idempotency-key': `${mark.toLowerCase()}:${person.email}` }
      : {},
    fates: random.chance(0.15) ? ['lost', 'crossed'] : [0, 1].map(() => random.weighted(FATES)),
    targets: methods.flatMap((each) =>
      addressesOf(person, each).map((to) => ({ method: each, to })),
    ),
    tick: world.tick(),
  };
  world.requests.push(request);
  return request;
}

export async function submit(world, request) {
  request.id = (await world.api.accept(request.body, request.headers)).id;
}
