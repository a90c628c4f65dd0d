// What a person chooses for themselves, and what the application does to their profile meanwhile.
import { CATEGORY } from './requests.js';
import { expectStatus } from './world.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const METHODS = ['email', 'sms', 'pager', 'inbox', 'push'];
const QUIET_MS = 20 * 60_000;

export const optOutOf = (person, method) => `${person.name} opted out of ${method}`;

function noteOptOut(world, person, method) {
  world.bar(
    optOutOf(person, method),
    ({ request, ...send }) =>
      request.person === person && request.body.category && send.method === method,
  );
}

/** The paths of the two links in a mail to this person. The mail has no mark, so no check sees it. */
async function linksOf(world, { id }) {
  const mail = { method: 'email', user: { id }, template: 'links', category: CATEGORY };
  const { message } = await world.api.read((await world.api.accept(mail)).id);
  return message.text.split(' ').map((url) => new URL(url).pathname);
}

/** The whole profile as the application knows it, which has none of the person's own choices. */
function profileOf({ details, devices, preferences, quietHours }) {
  return {
    ...details,
    devices: [...devices].map((token) => ({ provider: 'fcm', token })),
    preferences: { [CATEGORY]: preferences },
    quietHours,
  };
}

export const PROFILE_OPERATIONS = {
  unsubscribe: [
    1,
    async (world, random) => {
      const person = random.pick(world.withId());
      const [path] = await linksOf(world, person);
      expectStatus(await world.api.as().post(path, 'List-Unsubscribe=One-Click', FORM), 200);
      noteOptOut(world, person, 'email');
    },
  ],

  turnEverythingOff: [
    1,
    async (world, random) => {
      const person = random.pick(world.withId());
      const [, path] = await linksOf(world, person);
      expectStatus(await world.api.as().post(path, 'all=off', FORM), 200, 303);
      for (const method of METHODS) noteOptOut(world, person, method);
    },
  ],

  /** A routine sync, which changes nothing that the model knows. */
  sync: [
    3,
    async (world, random) => {
      const person = random.pick(world.withId());
      expectStatus(await world.api.put(`/users/${person.id}`, profileOf(person)), 200);
    },
  ],

  changeAddress: [
    3,
    async (world, random) => {
      const person = random.pick(world.withId());
      const number = world.tick();
      const [field, address, methods] = random.pick([
        ['email', `${person.name}.${number}@example.com`, ['email']],
        ['phone', `+1303555${String(number).padStart(4, '0')}`, ['sms', 'pager']],
      ]);
      const old = person[field];
      person[field] = person.details[field] = address;
      if (field === 'phone') person.phones.push(address);
      for (const method of methods) world.addTarget(person, method, address);
      const change = random.chance(0.5)
        ? world.api.patch(`/users/${person.id}`, { [field]: address })
        : world.api.put(`/users/${person.id}`, profileOf(person));
      expectStatus(await change, 200);
      world.bar(`${person.name} left ${old}`, ({ to }) => to === old);
    },
  ],

  /** Quiet hours from now on, in UTC. */
  goQuiet: [
    1,
    async (world, random) => {
      const person = random.pick(world.withId().filter(({ quietHours }) => !quietHours));
      if (!person) return;
      const now = world.api.clock.now();
      const end = now + QUIET_MS - ((now + QUIET_MS) % 60_000);
      const [from, to] = [now, end].map((time) => new Date(time).toISOString().slice(11, 16));
      person.quietHours = { from, to };
      person.details.timeZone = 'UTC';
      expectStatus(await world.api.put(`/users/${person.id}`, profileOf(person)), 200);
      world.bar(
        `${person.name} has quiet hours`,
        ({ request, method, at }) =>
          request.person === person &&
          request.body.priority !== 'high' &&
          method !== 'inbox' &&
          at < end,
      );
    },
  ],
};
