// MODEL_SEEDS=1-200 plays those seeds, and MODEL_STEPS makes each longer. test/model has the rest.
import { play } from '../model/play.js';

const [first, last = first] = (process.env.MODEL_SEEDS || '1').split('-').map(Number);
const SEEDS = Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
const STEPS = Number(process.env.MODEL_STEPS || 120);

it.each(SEEDS)(
  'keeps its promises however features interleave (seed %i)',
  async (seed) => {
    const { faults, world } = await play(seed, STEPS);

    expect(faults).toEqual([]);
    expect(world.arrivals.length).toBeGreaterThan(STEPS / 10);
  },
  STEPS * 2000,
);
