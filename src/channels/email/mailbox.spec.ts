import fc from 'fast-check';
import { readMailbox } from './mailbox.js';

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
