export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Measures each in turn, round after round, and gives the median of each figure for each name. */
export async function alternate(names, measure, rounds = 3) {
  const runs = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 1; round <= Number(process.env.BENCH_ROUNDS ?? rounds); round++) {
    for (const name of names) {
      const figures = await measure(name);
      runs[name].push(figures);
      console.error(`  round ${round}, ${name}: ${describe(figures)}`);
    }
  }
  return Object.fromEntries(
    names.map((name) => {
      const medians = Object.keys(runs[name][0]).map((key) => [
        key,
        median(runs[name].map((run) => run[key])),
      ]);
      console.log(`${name}: ${describe(Object.fromEntries(medians))}`);
      return [name, Object.fromEntries(medians)];
    }),
  );
}

export function target(figure, value, { atLeast = -Infinity, atMost = Infinity }) {
  const bound = atMost === Infinity ? `>= ${atLeast}` : `<= ${atMost}`;
  const verdict = value >= atLeast && value <= atMost ? 'met   ' : 'MISSED';
  console.log(`${verdict} ${figure}: ${value.toFixed(2)} (${bound})`);
}

function describe(figures) {
  return Object.entries(figures)
    .map(([name, value]) => `${name} ${value.toFixed(value < 100 ? 2 : 0)}`)
    .join(', ');
}
