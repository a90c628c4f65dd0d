import { isRecord } from './parts.js';

export type Values = Record<string, unknown>;

/** A list's index above this is passed over, so that a typo cannot make a huge sample. */
const MAX_INDEX = 20;

/** Sets a value unless one is there. A number in the path makes a list. */
export function fill(holder: Values, [key = '', ...rest]: string[], value: unknown): void {
  if (key === '__proto__' || Number(key) > MAX_INDEX) return;
  const existing = Object.hasOwn(holder, key) ? holder[key] : undefined;
  if (rest.length === 0) {
    // A name that is only tested holds `true` until another use says more about it.
    holder[key] = existing === undefined || existing === true ? value : existing;
    return;
  }
  if (typeof existing !== 'object') holder[key] = /^\d+$/.test(rest[0] ?? '') ? [] : {};
  fill(holder[key] as Values, rest, value);
}

/** A plausible value for a variable, by its name and by the first filter that is applied to it. */
export function sampleOf(name: string, filter = ''): unknown {
  if (/^(date|time|datetime)$/.test(filter)) return '2030-03-01T09:30:00Z';
  if (
    /^(currency|number|percent|plus|minus|times|divided_by|modulo|round|ceil|floor|abs)$/.test(
      filter,
    )
  )
    return 42;
  if (/^(join|first|last|sort|uniq|reverse)$/.test(filter)) return [`[${name}]`];
  if (/currency(_?code)?$/i.test(name)) return 'EUR';
  if (/time_?zone$/i.test(name)) return 'UTC';
  if (/(^|_)(id|count|quantity)$/.test(name)) return 42;
  if (/(url|link)$/i.test(name)) return 'https://example.com';
  return name === 'name' ? 'Ada' : `[${name}]`;
}

/** A plausible value for a variable that is given to a filter. */
export function argumentOf(name: string, filter: string): unknown {
  if (filter === 'currency') return 'EUR';
  const takesNumber = /^(plus|minus|times|divided_by|modulo|round|truncate\w*|at_\w+|slice)$/;
  return takesNumber.test(filter) ? 2 : sampleOf(name);
}

/** The sample, with whatever only the guess has. */
export function completed(sample: unknown, guess: unknown): unknown {
  if (Array.isArray(sample) && Array.isArray(guess)) {
    return sample.map((item) => completed(item, guess[0]));
  }
  if (!isRecord(sample) || !isRecord(guess)) return sample === undefined ? guess : sample;
  const keys = new Set([...Object.keys(sample), ...Object.keys(guess)]);
  return Object.fromEntries([...keys].map((key) => [key, completed(sample[key], guess[key])]));
}
