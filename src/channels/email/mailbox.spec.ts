import fc from 'fast-check';
import { readMailbox, requireMailbox } from './mailbox.js';

it('reads a bare address as it reads the same one in brackets', () => {
  const piece = fc.constantFrom('a', 'Ada', '7', '.', '+', '-', '_', 'xn--', 'é', 'a'.repeat(30));
  const text = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.join(''));
  const domain = fc.oneof(fc.constant('example'), text);
  const topLevel = fc.oneof(fc.constant('com'), text);
  let valid = 0;
  fc.assert(
    fc.property(text, domain, topLevel, (local, name, top) => {
      const address = `${local}@${name}.${top}`;
      expect(readMailbox(address)).toEqual(readMailbox(`<${address}>`));
      if (readMailbox(address)) valid++;
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(valid).toBeGreaterThan(200);
});

it.each([
  'ada@example.com\u200b',
  '\ufeff\u202aada@exam\u00adple.com\u202c\u00a0',
  'MAILTO:ada@example.com',
  'ada@example.com; ',
  "'ada@example.com'",
  'ada＠example.com',
  'Ada <ada@example.com\u200e>\u200b',
  'ada@example.com <mailto:ada@example.com>',
])('reads %j', (text) => {
  expect(readMailbox(text).address).toBe('ada@example.com');
});

it.each([
  ['ada.example.com', 'no @'],
  ['ada@example.com; bo@example.com', 'more than one @'],
  ['ada @example.com', 'a space'],
  ['ada@example.com.', 'a dot out of place'],
  ['ada@example,com', 'no dot in its domain'],
])('says of %j that it has %s', (text, problem) => {
  expect(() => requireMailbox(text, 'to')).toThrow(`this has ${problem}`);
});
