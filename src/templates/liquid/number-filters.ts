// Decimal arithmetic filters. Liquid's use floats, so 19.99 * 100 falls short of 1999, and read
// "12,50" as 0.
import type Big from 'big.js';
import { toValueSync } from 'liquidjs';
import { asDecimals, equal, identityOf } from './comparison.js';
import { builtIn, wrapped, type Filter, type FilterCall } from './filter.js';
import { asDecimal, Decimal, decimal, resultOf } from './numbers.js';

const MAX_PLACES = 100;

function unary(calculate: (value: Big) => Big): Filter {
  return (value) => resultOf(calculate(decimal(resultOf(decimal(value), [value]))));
}

function binary(calculate: (value: Big, operand: Big) => Big): Filter {
  return (value, operand) =>
    resultOf(calculate(decimal(value), decimal(operand)), [value, operand]);
}

const floor = (value: Big) => value.round(0, value.s < 0 ? Decimal.roundUp : Decimal.roundDown);

function divisor(value: Big): Big {
  if (value.eq(0)) throw new Error('the divisor must not be zero');
  return value;
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

/** The items, or the given property of each. */
function keysOf(call: FilterCall, items: unknown[], property: unknown): unknown[] {
  call.context.memoryLimit.use(items.length);
  return property ? (toValueSync(builtIn('map').call(call, items, property)) as unknown[]) : items;
}

const isGiven = (value: unknown) => value !== undefined && value !== null && value !== '';

function byNumberIfPossible(sort: Filter): Filter {
  return function (value, property) {
    const items = listOf(value);
    const keys = keysOf(this, items, property);
    if (!asDecimals(keys.filter(isGiven))) return sort.call(this, value, property);
    return items
      .map((item, index) => ({ item, key: asDecimal(keys[index]) }))
      .sort(({ key: a }, { key: b }) => (a && b ? a.cmp(b) : Number(!a) - Number(!b)))
      .map(({ item }) => item);
  };
}

/**
 * Makes a search filter compare numerically, by passing an operand with Liquid's `Comparable`
 * methods.
 */
function matchingNumbers(search: Filter): Filter {
  return function (items, property, expected) {
    if (!asDecimal(expected)) return search.call(this, items, property, expected);
    const equals = (value: unknown) => equal(value, expected);
    const never = () => false;
    const operand = { equals, gt: never, geq: never, lt: never, leq: never };
    return search.call(this, items, property, operand);
  };
}

/**
 * Converts the first `count` arguments to numbers, or `slice` would add "1" and "2" to get "12".
 */
function withCounts(count: number) {
  return (filter: Filter): Filter =>
    function (value, ...args) {
      const counts = args.slice(0, count).map((arg) => asDecimal(arg)?.toNumber() ?? arg);
      return filter.call(this, value, ...counts, ...args.slice(count));
    };
}

function groups(call: FilterCall, value: unknown, property?: unknown) {
  const items = listOf(value);
  const found = new Map<unknown, { name: unknown; items: unknown[] }>();
  for (const [index, name] of keysOf(call, items, property).entries()) {
    const identity = identityOf(name);
    const group = found.get(identity) ?? { name, items: [] };
    group.items.push(items[index]);
    found.set(identity, group);
  }
  return [...found.values()];
}

export const numberFilters: Record<string, Filter> = {
  plus: binary((a, b) => a.plus(b)),
  minus: binary((a, b) => a.minus(b)),
  times: binary((a, b) => a.times(b)),
  modulo: binary((a, b) => a.mod(divisor(b)).plus(b).mod(b)),
  at_least: binary((a, b) => (a.gt(b) ? a : b)),
  at_most: binary((a, b) => (a.lt(b) ? a : b)),
  abs: unary((value) => value.abs()),
  floor: unary(floor),
  ceil: unary((value) => floor(value.neg()).neg()),
  to_integer: unary((value) => value),
  divided_by(value, operand, whole) {
    const [a, b] = [decimal(value), divisor(decimal(operand))];
    const quotient = a.div(b);
    if (whole) return resultOf(floor(quotient));
    return quotient.times(b).eq(a) ? resultOf(quotient, [value, operand]) : quotient.toNumber();
  },
  round(value, places = 0) {
    const digits = Math.trunc(decimal(places).toNumber());
    if (Math.abs(digits) > MAX_PLACES) throw new Error(`at most ${MAX_PLACES} decimal places`);
    return resultOf(decimal(value).round(digits, Decimal.roundHalfUp));
  },
  sum(value, property) {
    const terms = keysOf(this, listOf(value), property).filter(isGiven);
    const add = (sum: Big, term: unknown) =>
      sum.plus(typeof term === 'boolean' ? Number(term) : decimal(term));
    return resultOf(terms.reduce(add, Decimal(0)), terms);
  },
  uniq(value) {
    return groups(this, value).map(({ name }) => name);
  },
  group_by(value, property) {
    if (!Array.isArray(value)) return builtIn('group_by').call(this, value, property);
    return groups(this, value, property);
  },
  ...wrapped('sort sort_natural', byNumberIfPossible),
  ...wrapped('where reject find find_index has', matchingNumbers),
  ...wrapped('slice', withCounts(2)),
  ...wrapped('truncate truncatewords sample', withCounts(1)),
};
