import { createHash } from 'node:crypto';

/** Choices that follow from `seed` alone. */
export function randomFrom(seed) {
  let drawn = 0;
  const next = () =>
    createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const pick = (items) => items[Math.floor(next() * items.length)];
  return {
    pick,
    chance: (odds) => next() < odds,
    /** One of the last few, which are the likeliest to have work left. */
    recent: (items) => pick(items.slice(-6)),
    /** A key of `{ name: weight }`. */
    weighted: (weights) =>
      pick(Object.entries<number>(weights).flatMap(([name, weight]) => Array(weight).fill(name))),
  };
}
