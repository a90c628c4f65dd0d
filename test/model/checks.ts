// What must hold once all work has had time to end. Each gives a line for each fault that it finds.
import { everythingIn } from '../support/dump.js';
import { readBroadcast } from './broadcasts.js';
import { THROTTLE } from './requests.js';

/** A throttle counts at the commit, a little after the time that a notification shows. */
const TOLERANCE_MS = 30_000;

const wentOut = (status) => ['sent', 'delivered', 'partial'].includes(status);
const isThrottled = ({ deliveries }) => deliveries.some(({ error }) => error?.code === 'throttled');
const faults = (items, describe) => items.map(describe).filter(Boolean);

/** Each request in each arrival. */
function sendsOf({ arrivals, requests }) {
  return arrivals.flatMap((arrival) =>
    arrival.marks.map((mark) => ({
      ...arrival,
      request: requests.find((each) => each.mark === mark) ?? { mark, body: {}, targets: [] },
    })),
  );
}

export const CHECKS = {
  /** First, as it finds the notifications that the others look at. */
  async 'a broadcast gives each member one notification, and counts them'(world) {
    const found = [];
    for (const broadcast of world.broadcasts)
      found.push(...(await readBroadcast(world, broadcast)));
    return found;
  },

  async 'all work ends'(world) {
    const { database } = world.api;
    const counted = await database.query(
      `select sum(count) as sum from backlog group by method, status
       union all select sum(count) from service_backlog group by method, status`,
    );
    const rows = await database.query('select id, status, record from notifications');
    return [
      ...faults(await world.unfinished(), (left) => `unfinished: ${JSON.stringify(left)}`),
      ...faults(counted, ({ sum }) => Number(sum) !== 0 && `${sum} are still counted`),
      ...faults(
        rows,
        ({ id, status, record }) =>
          JSON.parse(record).status !== status && `${id} has two statuses`,
      ),
    ];
  },

  'content reaches only its own recipient': (world) =>
    faults(sendsOf(world), ({ request, method, to }) => {
      const isMeant = request.targets.some(
        (target) => target.method === method && target.to === to,
      );
      return !isMeant && `${request.mark} went by ${method} to ${to}`;
    }),

  /** A send that began before a bar may still arrive, so it is a fault only if it cannot have. */
  'nothing goes where it is barred': (world) =>
    faults(sendsOf(world), (send) => {
      const earliest = Math.max(send.request.tick, send.startedAfter);
      const bar = world.bars.find(
        ({ from, until, covers }) => from < earliest && send.tick < until && covers(send),
      );
      return bar && `${send.request.mark} went by ${send.method} to ${send.to}, though ${bar.name}`;
    }),

  'nothing leaves before its time': (world) =>
    faults(sendsOf(world), ({ request: { mark, body }, method, at }) => {
      const earlyMs = Date.parse(body.sendAt) - at;
      return earlyMs > 0 && `${mark} went by ${method} ${Math.round(earlyMs / 1000)} s early`;
    }),

  'nothing is sent twice without cause'(world) {
    const sure = sendsOf(world).filter(
      ({ kept, fate, undelivered }) => kept && fate !== 'lost' && !undelivered,
    );
    const copies = sure.map(
      ({ request, method, to }) => `${request.mark} by ${method === 'push' ? to : method}`,
    );
    return copies.filter((copy, position) => copies.indexOf(copy) !== position);
  },

  'each status is true': (world) =>
    faults(
      world.requests.filter(({ ended }) => ended),
      (request) => {
        const { mark, ended, body, targets } = request;
        const arrivals = world.arrivalsOf(mark);
        const isBarred = world.bars.some(({ covers }) =>
          targets.some((to) => covers({ request, ...to })),
        );
        const hasCause = wentOut(ended.status)
          ? arrivals.some(({ kept }) => kept) || world.erased.includes(request.person) // Their inbox is gone.
          : {
              failed: arrivals.some(
                ({ fate, undelivered }) => ['refused', 'lost'].includes(fate) || undelivered,
              ),
              expired: body.expiresAt,
              canceled: isBarred,
              suppressed: isBarred || isThrottled(ended),
            }[ended.status];
        if (!hasCause) return `${mark} is ${ended.status} for no reason`;

        const sms = ended.deliveries.find(({ method }) => method === 'sms');
        const last = world.arrivalsOf(mark, 'sms').at(-1);
        const isOut = sms?.attempts.at(-1)?.outcome === 'sent' && !last?.undelivered;
        return isOut && sms.status === 'failed' && `${mark} failed, though its last SMS did not`;
      },
    ),

  'a throttle lets through just as many as its limit'(world) {
    // What an erased member got from a broadcast can no longer be told.
    const counted = world.requests.filter(
      ({ body, ended, person }) => body.throttle && ended && world.people.includes(person),
    );
    const timeOf = ({ ended }) =>
      Math.max(Date.parse(ended.createdAt), Date.parse(ended.sendAt) || 0);
    const windowMs = THROTTLE.windowSeconds * 1000;
    return faults(counted, (request) => {
      const offsets = counted
        .filter(({ person, ended }) => person === request.person && !isThrottled(ended))
        .map((each) => timeOf(each) - timeOf(request));
      if (!isThrottled(request.ended)) {
        const after = offsets.filter((offset) => offset >= 0 && offset < windowMs - TOLERANCE_MS);
        return after.length > THROTTLE.limit && `${after.length} passed from ${request.mark} on`;
      }
      if (world.arrivalsOf(request.mark).length > 0) return `${request.mark} went all the same`;
      const near = offsets.filter((offset) => Math.abs(offset) < windowMs + TOLERANCE_MS);
      return near.length < THROTTLE.limit && `${request.mark} was held back by ${near.length}`;
    });
  },

  /** Suppressions and opt-outs stay, so that they are still honoured. */
  async 'nothing is left of an erased user, or of sensitive content'(world) {
    const lines = (
      await everythingIn(world.api.database, { except: ['suppressions', 'choices'] })
    ).split('\n');
    const secrets = [
      ...world.erased.flatMap(({ name, phones }) => [name, ...phones]),
      ...world.requests
        .filter(({ person, body }) => body.sensitive || world.erased.includes(person))
        .map(({ mark }) => mark),
    ];
    return faults(secrets, (secret) => {
      const line = lines.find((each) => each.includes(secret));
      return line && `${secret} is in ${line.slice(0, 2000)}`;
    });
  },
};
