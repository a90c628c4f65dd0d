import fc from 'fast-check';
import { near } from '../../../test/support/odd-requests.js';
import { invalidInput, parseInput } from '../../notification/fields.schema.js';
import { keyedRequestSchema } from './request.schema.js';

const user = {
  id: ' 42 ',
  name: '',
  email: 'ada@example.com',
  locale: 'de_at',
  timeZone: 'europe/vienna',
  devices: [{ provider: 'FCM', token: 't' }],
  addresses: { Chat: '@ada', pager: null },
};
const EXAMPLES = [
  {
    method: [' Email', 'email'],
    user,
    message: {
      text: 'Hi',
      data: { a: [1] },
      email: { cc: ['bo@example.com'] },
      push: { badge: 1 },
    },
    sendAt: '2030-01-31 09:00:00+0100',
    priority: 'HIGH',
    metadata: { order: '7' },
  },
  { user, template: 'a', variables: {}, digest: { key: 'k', windowSeconds: 1 }, fallback: 'sms' },
];

/** As JSON, since idempotency fingerprints are taken from that. */
function compiledResult(input) {
  try {
    return JSON.stringify(parseInput(keyedRequestSchema, input));
  } catch (error) {
    return error.issues;
  }
}

it('gives the same value, or the same refusal, compiled as it does uncompiled', () => {
  let valid = 0;
  fc.assert(
    fc.property(fc.oneof(...EXAMPLES.map(near)), (input) => {
      const { data, error } = keyedRequestSchema.safeParse(input);
      if (!error) valid++;
      expect(compiledResult(input)).toEqual(
        error ? invalidInput(error.issues).issues : JSON.stringify(data),
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
  expect(valid).toBeGreaterThan(100);
});
