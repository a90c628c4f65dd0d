// What can happen to the service. To add one: give it a weight, call the API, and tell the model with
// `world.bar` and `world.lift` which sends it forbids. checks.ts does the rest.
import { PUBLIC_URL } from '../support/providers.js';
import { BROADCAST_OPERATIONS } from './broadcasts.js';
import { INBOX_OPERATIONS } from './inbox.js';
import { optOutOf, PROFILE_OPERATIONS } from './profiles.js';
import {
  addressesOf,
  CANCEL_KEYS,
  CATEGORY,
  draft,
  gathering,
  methodsOf,
  submit,
  MINUTE,
} from './requests.js';
import { expectStatus } from './world.js';

const DEVICES = ['tablet', 'laptop'];

const accepted = (world) => world.requests.filter(({ id }) => id);

/** Its owner, if it has one, must get nothing more on it. */
function takeAway(world, token) {
  const owner = world.people.find(({ devices }) => devices.has(token));
  if (!owner?.devices.delete(token)) return;
  world.bar(
    `${owner.name} lost ${token}`,
    ({ request, to }) => request.person === owner && to === token,
  );
}

function forget(world, person) {
  world.people.splice(world.people.indexOf(person), 1);
  world.erased.push(person);
  world.bar(`${person.name} is erased`, ({ request }) => request.person === person);
  return world.addPerson(true);
}

export const OPERATIONS = {
  ...BROADCAST_OPERATIONS,
  ...INBOX_OPERATIONS,
  ...PROFILE_OPERATIONS,

  accept: [10, (world, random) => submit(world, draft(world, random, random.pick(world.people)))],

  gather: [
    5,
    async (world, random) => {
      const [one, another] = [0, 1].map(() => random.pick(world.people));
      const fields = gathering(random, one.id ? another : one);
      await Promise.all(
        [one, one, another].map((person) => submit(world, draft(world, random, person, fields))),
      );
    },
  ],

  repeat: [
    2,
    async (world, random) => {
      const request = random.pick(
        accepted(world).filter(({ headers }) => headers['idempotency-key']),
      );
      if (request)
        expect((await world.api.accept(request.body, request.headers)).id).toBe(request.id);
    },
  ],

  cancel: [
    3,
    async (world, random) => {
      const request = random.recent(accepted(world));
      if (!request) return;
      const answer = await world.api.post(`/notifications/${request.id}/cancel`);
      expectStatus(answer, 200, 409);
      if (answer.status === 200) world.noteCanceled(request);
    },
  ],

  cancelByKey: [
    2,
    async (world, random) => {
      const cancelKey = random.pick(CANCEL_KEYS);
      const userId = random.chance(0.5) ? random.pick(world.withId()).id : undefined;
      expectStatus(await world.api.post('/notifications/cancel', { cancelKey, userId }), 200);
      for (const request of world.requests) {
        const isCovered =
          request.body.cancelKey === cancelKey && (!userId || request.person.id === userId);
        if (isCovered) world.noteCanceled(request);
      }
    },
  ],

  retry: [
    2,
    async (world, random) => {
      const refused = world.arrivals.filter(
        ({ fate, undelivered }) => fate === 'refused' || undelivered,
      );
      const { marks = [] } = random.recent(refused) ?? {};
      const request = accepted(world).find((each) => each.mark === marks[0]);
      if (!request) return;
      for (const mark of marks) world.lift(`${mark} is canceled`);
      expectStatus(await world.api.post(`/notifications/${request.id}/retry`), 202, 409);
    },
  ],

  receipt: [
    3,
    async (world, random) => {
      const arrival = random.recent(world.arrivals.filter(({ sms, kept }) => sms && kept));
      if (arrival)
        await world.providers.report(arrival, random.pick(['sent', 'delivered', 'undelivered']));
    },
  ],

  block: [
    3,
    async (world, random) => {
      const person = random.pick(world.people.slice(0, 2));
      const method = random.pick(methodsOf(person).filter((each) => each !== 'pager'));
      const [address] = addressesOf(person, method);
      const category = random.chance(0.3) ? CATEGORY : undefined;
      const name = `${address} is blocked for ${category}`;
      if (random.chance(0.3)) {
        world.lift(name);
        if (!category) world.lift(`${address} said STOP`);
        return expectStatus(
          await world.api.delete('/suppressions', { method, address, category }),
          204,
          404,
        );
      }
      expectStatus(await world.api.post('/suppressions', { method, address, category }), 201);
      world.bar(
        name,
        (send) =>
          send.method === method &&
          send.to === address &&
          (!category || send.request.body.category === category),
      );
    },
  ],

  reply: [
    4,
    async (world, random) => {
      const { phone } = random.pick(world.people.slice(0, 2));
      const word = random.pick(['STOP', 'START']);
      if (word === 'START') world.lift(`${phone} said STOP`);
      const url = `${PUBLIC_URL}/receipts/twilio/inbound`;
      expectStatus(await world.providers.twilio.sendInbound(url, phone, word, world.api.url), 200);
      if (word === 'STOP')
        world.bar(`${phone} said STOP`, ({ method, to }) => method === 'sms' && to === phone);
    },
  ],

  prefer: [
    2,
    async (world, random) => {
      const person = random.pick(world.withId());
      const method = random.pick(methodsOf(person));
      const on = random.chance(0.5);
      const name = `${person.name} turned off ${method}`;
      if (on) for (const bar of [name, optOutOf(person, method)]) world.lift(bar);
      const preferences = { [CATEGORY]: { [method]: on } };
      person.preferences[method] = on;
      expectStatus(await world.api.patch(`/users/${person.id}`, { preferences }), 200);
      if (on) return;
      world.bar(
        name,
        ({ request, ...send }) =>
          request.person === person && request.body.category && send.method === method,
      );
    },
  ],

  registerDevice: [
    4,
    async (world, random) => {
      const person = random.pick(world.withId());
      const token = random.pick(DEVICES);
      world.lift(`${person.name} lost ${token}`);
      world.addTarget(person, 'push', token);
      expectStatus(
        await world.api.post(`/users/${person.id}/devices`, { provider: 'fcm', token }),
        200,
      );
      if (!person.devices.has(token)) takeAway(world, token);
      person.devices.add(token);
    },
  ],

  removeDevice: [
    2,
    async (world, random) => {
      const token = random.pick(DEVICES);
      const owner = world.people.find(({ devices }) => devices.has(token));
      if (!owner) return;
      expectStatus(await world.api.delete(`/users/${owner.id}/devices?address=${token}`), 204);
      takeAway(world, token);
    },
  ],

  /** With a request that races it, and is either refused or erased too. */
  erase: [
    1,
    async (world, random) => {
      const person = random.pick(world.withId());
      const racing = draft(world, random, person, { method: 'email' });
      const [answer, erasure] = await Promise.all([
        world.api.post('/notify', racing.body, racing.headers),
        world.api.delete(`/users/${person.id}`),
      ]);
      expectStatus(answer, 202, 400);
      expectStatus(erasure, 204);
      racing.id = answer.body.id;
      await forget(world, person);
    },
  ],

  release: [2, (world) => world.held.shift()?.()],
  settle: [3, (world) => world.settle()],
  skip: [4, (world, random) => world.skip(random.pick([6, 13, 30]) * MINUTE)],

  restart: [
    1,
    async (world) => {
      await world.settle({ release: true });
      const position = world.replicas.indexOf(world.api);
      world.api = world.replicas[position] = await world.api.restart();
    },
  ],
};
