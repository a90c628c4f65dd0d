// Requests that are nearly right: a good one with a few of its parts swapped for odd ones.
import fc from 'fast-check';

const ODD_TEXT = [
  ['', ' ', '\0', 'a\0b', '\ud800', 'a\udc00b', '\r\nBcc: x@example.com', '\u2028', '\ufeff'],
  ['__proto__', 'constructor', 'prototype', 'toString', 'hasOwnProperty', 'then', 'toJSON'],
  ['*', '%', '%00', '%ff', '..', 'a/b', '\\', '\\u0000', "'", '"', '<b>', '{{', '{% if %}', '$1'],
  ['{{ constructor }}', '{{ name | date: "%99999Y" }}', '{% render "welcome" %}', 'İ', 'ß'],
  ['😀'.repeat(127), '界'.repeat(255), '界'.repeat(2048), 'x'.repeat(256), 'x'.repeat(3000)],
  ['0', '-1', '1e999', 'NaN', '2147483648', '9007199254740993', 'null', 'true'],
  ['0000-01-01T00:00:00+23:59', '1969-12-31T23:59:59Z', '9999-12-31T23:59:59.999999-23:59'],
  ['2030-02-30T00:00:00Z', '+275760-09-13T00:00:00Z', '2016-12-31T23:59:60Z', '24:00'],
  ['email', 'SMS', 'push', 'welcome', 'ada', 'ada@example.com', '"\0"@example.com', '+12025550143'],
  ['00000000-0000-0000-0000-000000000000', 'Etc/GMT+12', '+01:00', 'en-u-nu-arab', 'sent'],
].flat();
const ODD_NUMBERS = [0, -1, 0.5, 5e-324, 2 ** 31, 2 ** 53 - 1, 1e21, -1e308, 604_800];

export const oddText = fc.oneof(
  { weight: 9, arbitrary: fc.constantFrom(...ODD_TEXT) },
  { weight: 1, arbitrary: fc.string({ unit: 'binary' }) },
);
const oddValue = fc.oneof(
  fc.constantFrom(...ODD_NUMBERS, null, true, [], {}, [null], [[]], { length: 1 }),
  fc.jsonValue({ maxDepth: 2 }),
  oddText,
);

const edit = fc.record({
  how: fc.constantFrom(
    'text',
    'text',
    'text',
    'append',
    'append',
    'value',
    'rename',
    'add',
    'drop',
  ),
  text: oddText,
  value: oddValue,
});

/** The example with up to two edits, each at any depth. */
export function near(example) {
  const places = pathsIn(example);
  const placed = fc.tuple(fc.constantFrom(...places), edit);
  return fc
    .array(placed, { maxLength: 2 })
    .map((edits) => edits.reduce((body, [path, change]) => edited(body, path, change), example));
}

function pathsIn(node) {
  const children = isBranch(node) ? Object.entries(node) : [];
  return [[], ...children.flatMap(([key, child]) => pathsIn(child).map((path) => [key, ...path]))];
}

function edited(node, [key, ...rest]: string[], change) {
  const { how, text, value } = change;
  if (key === undefined) {
    if (how === 'append' && typeof node === 'string') return node + text;
    if (how === 'add' && isBranch(node)) return { ...node, [text]: value };
    return how === 'text' && typeof node === 'string' ? text : value;
  }
  if (!isBranch(node)) return node;
  const entries = Object.entries(node).flatMap(([name, child]) => {
    if (name !== key) return [[name, child]];
    if (rest.length === 0 && how === 'drop') return [];
    if (rest.length === 0 && how === 'rename') return [[text, child]];
    return [[name, edited(child, rest, change)]];
  });
  return Array.isArray(node) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
}

function isBranch(node) {
  return typeof node === 'object' && node !== null;
}
