import fc from 'fast-check';
import { parseJson } from './json.js';

const TEXT = '{"message": "Zoë’s bill: 12 €"}';
const parse = (text) => parseJson(Buffer.from(text));

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}\r\n`), undefined],
  ['UTF-16 with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), 'utf-8'],
  ['UTF-16 with none', Buffer.from(TEXT, 'utf16le').swap16(), undefined],
  [
    'a declared code page',
    Buffer.from('{"message": "Zo\xeb\x92s bill: 12 \x80"}', 'latin1'),
    'windows-1252',
  ],
])('reads %s', (_name, bytes, charset) => {
  expect(parseJson(bytes, charset)).toEqual({ message: 'Zoë’s bill: 12 €' });
});

test('does not guess a code page', () => {
  expect(() => parseJson(Buffer.from('"Zoë"', 'latin1'))).toThrow('name the charset');
});

test('points out quotes from a word processor', () => {
  expect(() => parse('{“message”: 1}')).toThrow('curly quotes');
});

test.each([
  ['{"data": {"id": 9007199254740993}}', 'data.id', 'send it as a string'],
  ['{"a": [0, {"b": [1], "c": -1e999}]}', 'a.1.c', 'send it as a string'],
  ['{"user": {"id": "a"}, "message": "", "user": {}}', 'user', 'Given twice'],
  ['{"metadata": {"__proto__": "x"}}', 'metadata.__proto__', 'reserved'],
])('refuses what parsing would change: %s', (text, path, message) => {
  const issues = [{ path, message: expect.stringContaining(message) }];
  expect(() => parse(text)).toThrow(expect.objectContaining({ issues }));
});

test('takes whatever JSON.stringify writes', () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 5 }), (value) => {
    const text = JSON.stringify(value, null, 1);
    fc.pre(!text.includes('"__proto__"'));
    expect(parse(text)).toEqual(JSON.parse(text));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('reads a body that is padded with white space, and still finds what is wrong after it', () => {
  const padding = ' \n\t\r'.repeat(1 << 20);
  expect(parse(`${padding}{"a":${padding}1}`)).toEqual({ a: 1 });
  expect(() => parse(`{"a": 1,${padding}"a": 2}`)).toThrow('Given twice');
});

test.each([',', '}', ':', '""', '1 '])('refuses a body padded with %j as malformed', (filler) => {
  expect(() => parse(`{"a": 1${filler.repeat(1 << 20)}}`)).toThrow('not valid JSON');
});
