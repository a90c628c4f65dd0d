import { CHECKS } from './checks.js';
import { OPERATIONS } from './operations.js';
import { randomFrom } from './random.js';
import { MINUTE } from './requests.js';
import { World } from './world.js';

const WEIGHTS = Object.fromEntries(
  Object.entries(OPERATIONS).map(([name, [weight]]) => [name, weight]),
);
const MAX_LAST_SKIPS = 12;

/**
 * Runs the operations that follow from `seed`, lets all work end, and resolves with what the checks
 * found. Sends run beside the operations, so the same seed need not interleave the same way twice.
 */
export async function play(seed, steps) {
  const world = new World();
  try {
    await world.start();
    for (let step = 0; step < steps; step++) {
      const random = randomFrom(`${seed} ${step}`);
      world.api = random.pick(world.replicas);
      await OPERATIONS[random.weighted(WEIGHTS)][1](world, random);
    }
    for (let skips = 0; skips < MAX_LAST_SKIPS && (await world.unfinished()).length > 0; skips++) {
      await world.skip(skips < 2 ? 30 * MINUTE : 13 * 60 * MINUTE);
      await world.settle({ release: true });
    }
    await world.settle({ release: true });
  } finally {
    for (const request of world.requests) request.fates = [];
    world.releaseAll();
  }

  for (const request of world.requests)
    request.ended = request.id && (await world.api.read(request.id));
  const faults = [];
  for (const [rule, check] of Object.entries(CHECKS)) {
    faults.push(...(await check(world)).map((fault) => `${rule}: ${fault}`));
  }
  return { faults, world };
}
