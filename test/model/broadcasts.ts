// A broadcast is a request for each member in the model, all with the same body.
import { notificationsOf, progressOf } from '../support/broadcasts.js';
import { draft, draftFor, gathering } from './requests.js';
import { expectStatus } from './world.js';

const TOPIC = 'all';

export const BROADCAST_OPERATIONS = {
  joinOrLeave: [
    3,
    async (world, random) => {
      const person = random.pick(world.withId());
      person.isMember = !person.isMember || random.chance(0.5);
      const change = person.isMember ? world.api.post : world.api.delete;
      expectStatus(await change(`/topics/${TOPIC}/members`, { userIds: [person.id] }), 200, 204);
    },
  ],

  broadcast: [
    3,
    async (world, random) => {
      const [first, ...others] = world.people.filter(({ isMember }) => isMember);
      if (!first) return;
      // A member's devices are read when their turn comes, which the model cannot know.
      const fields = random.chance(0.3) ? gathering(random, first) : undefined;
      const request = draft(world, random, first, fields, ['email', 'sms', 'pager', 'inbox']);
      const requests = [
        request,
        ...others.map((person) => draftFor(world, random, person, request.body)),
      ];
      const body = { ...request.body, user: undefined, metadata: undefined, topic: TOPIC };
      const answer = await world.api.post('/broadcasts', body);
      expectStatus(answer, 202);
      expect(answer.body.total).toBe(requests.length);
      for (const each of requests) each.broadcastId = answer.body.id;
      world.broadcasts.push({ id: answer.body.id, requests });
    },
  ],

  cancelBroadcast: [
    1,
    async (world, random) => {
      const broadcast = world.broadcasts.at(random.pick([-1, -2]));
      if (!broadcast) return;
      const answer = await world.api.post(`/broadcasts/${broadcast.id}/cancel`);
      expectStatus(answer, 200, 409);
      if (answer.status === 200)
        for (const request of broadcast.requests) world.noteCanceled(request);
    },
  ],
};

/** Gives each member's request its notification, and a line for each fault in the count. */
export async function readBroadcast(world, { id, requests }) {
  const { status, ...counts } = await progressOf(world.api, id);
  const notifications = await notificationsOf(world.api, id);
  const faults = ['finished', 'canceled'].includes(status) ? [] : [`${id} is still ${status}`];
  for (const request of requests) {
    const own = notifications.filter(({ userId }) => userId === request.person.id);
    const mayLack =
      request.wasCanceled || request.body.expiresAt || world.erased.includes(request.person);
    if (own.length > 1 || (own.length === 0 && !mayLack))
      faults.push(`${request.mark} has ${own.length} notifications`);
    request.ended = own[0];
  }
  for (const name of new Set([
    ...Object.keys(counts),
    ...notifications.map((each) => each.status),
  ])) {
    const found = notifications.filter((each) => each.status === name).length;
    const mayHaveNone = name === 'canceled' || name === 'expired';
    if (mayHaveNone ? !(counts[name] >= found) : counts[name] !== found) {
      faults.push(`${id} counts ${counts[name]} ${name}, and has ${found}`);
    }
  }
  return faults;
}
