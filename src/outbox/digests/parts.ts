/** Consecutive items, and the result of rendering them. */
export interface Part<Item, Result> {
  items: Item[];
  result: Result;
}

/**
 * Cuts items, in order, into as few parts as `fits` allows. An item that does not fit even alone is
 * a part by itself. Usually all fit, which takes one try.
 */
export async function inParts<Item, Result>(
  items: Item[],
  make: (some: Item[]) => Promise<Result>,
  fits: (result: Result) => boolean,
): Promise<Part<Item, Result>[]> {
  const partOf = async (some: Item[]) => ({ items: some, result: await make(some) });
  const whole = await partOf(items);
  if (fits(whole.result)) return [whole];

  const parts: Part<Item, Result>[] = [];
  for (let rest = items; rest.length > 0;) {
    let best = await partOf(rest.slice(0, 1));
    let tooMany = fits(best.result) ? rest.length + 1 : 2;
    // Doubling before halving keeps each try near the size of the part, not of all that is left.
    while (best.items.length + 1 < tooMany) {
      const count = Math.min(best.items.length * 2, (best.items.length + tooMany) >> 1);
      const tried = await partOf(rest.slice(0, count));
      if (fits(tried.result)) best = tried;
      else tooMany = count;
    }
    parts.push(best);
    rest = rest.slice(best.items.length);
  }
  return parts;
}
