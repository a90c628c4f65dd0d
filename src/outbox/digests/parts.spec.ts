import { inParts } from './parts.js';

async function cut(sizes, room) {
  let work = 0;
  const sum = async (some) => ((work += some.length), some.reduce((a, b) => a + b));
  const parts = await inParts(sizes, sum, (total) => total <= room);
  return { parts: parts.map(({ items }) => items), work };
}

it('takes one try when all fit', async () => {
  expect(await cut([1, 2, 3], 6)).toEqual({ parts: [[1, 2, 3]], work: 3 });
});

it('fills each part, and leaves alone an item that can never fit', async () => {
  expect((await cut([1, 2, 9, 3, 1, 1, 1], 5)).parts).toEqual([[1, 2], [9], [3, 1, 1], [1]]);
});

it.each([1, 2, 7, 33, 99])('does far less than the square, with room for %i', async (room) => {
  const { parts, work } = await cut(Array(100).fill(1), room);
  expect(parts).toHaveLength(Math.ceil(100 / room));
  expect(work).toBeLessThan(1000);
});
