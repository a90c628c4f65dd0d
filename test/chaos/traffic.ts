import { setTimeout } from 'node:timers/promises';
import { afterTest } from '../support/cleanup.js';
import { FULL, roll } from './scale.js';

const CALLERS = FULL ? 128 : 16;
/** Callers stay this close to the providers, so that a fault meets accepting and sending alike. */
const MAX_LEAD = FULL ? 800 : 150;
/** What a kill ended before a provider heard of it is never reached, so older ones do not count. */
const RECENT = 4 * MAX_LEAD;
const SAMPLE = 10;

/** In twentieths. Each notification also goes to the inbox. */
const MIX = Object.entries({
  email: 9,
  sms: 5,
  push: 2,
  slack: 1,
  discord: 1,
  teams: 1,
  telegram: 1,
}).flatMap(([method, share]) => Array(share).fill(method));

export function stopsWhenUncertain(number) {
  return roll('stop', number) < 0.3;
}

/** Neighbours share an inbox, so that replicas race for it. One page holds it all. */
export function userOf(number) {
  return String(Math.floor(number / 200));
}

export function requestFor(number) {
  return {
    method: [MIX[Math.floor(roll('method', number) * MIX.length)], 'inbox'],
    user: {
      id: userOf(number),
      email: `${number}@example.com`,
      phone: '+12025550143',
      deviceToken: `token-${number}`,
      addresses: { telegram: String(number + 1) },
    },
    message: `${number} is your order`,
    onUncertain: stopsWhenUncertain(number) ? 'stop' : 'retry',
    metadata: { number: String(number) },
  };
}

/** Callers who, as the manual tells them to, repeat a request under its key until it gets a 202. */
export function startTraffic(total, services, providers) {
  const accepted = new Map();
  const answers = new Set();
  let next = 0;
  let turn = 0;
  let ceiling = Infinity;
  let stopped = false;
  afterTest(() => (stopped = true));

  async function submit(number) {
    while (!stopped) {
      const choices = services();
      const answer = await choices[turn++ % choices.length]
        .post('/notify', requestFor(number), { 'idempotency-key': `order-${number}` })
        .catch(() => undefined);
      if (answer) answers.add(answer.status);
      if (answer?.status === 202) return accepted.set(number, answer.body.id);
      await setTimeout(100);
    }
  }

  function lead() {
    let unreached = 0;
    for (let number = next - 1; number >= 0 && number >= next - RECENT; number -= SAMPLE) {
      if (!providers.reached.has(number)) unreached += SAMPLE;
    }
    return unreached;
  }

  async function call() {
    while (!stopped && next < total) {
      if (lead() > MAX_LEAD) await setTimeout(250);
      if (next >= ceiling) await setTimeout(50);
      else if (next < total) await submit(next++);
    }
  }

  const done = Promise.all(Array.from({ length: CALLERS }, call));
  return {
    /** The id of each number that got a 202. */
    accepted,
    /** Every HTTP status that was seen. */
    answers,
    /** The callers begin no more than this many, until it is raised. */
    holdAt: (count) => (ceiling = count),
    /** Lets the callers finish the requests they have begun. */
    finish() {
      total = next;
      return done;
    },
    done,
  };
}
