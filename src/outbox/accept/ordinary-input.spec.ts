import { parseInput } from '../../notification/fields.schema.js';
import { endOfQuietHours } from '../../users/quiet-hours.js';
import { keyedRequestSchema } from './request.schema.js';

const parse = (fields) => parseInput(keyedRequestSchema, { user: {}, template: 'a', ...fields });
const zoneOf = (timeZone) => parse({ user: { timeZone } }).user.timeZone;

it('takes a number as the string that spells it', () => {
  const request = (spell) => ({
    user: { id: spell(42), addresses: { telegram: spell(-1001234567890) } },
    metadata: { order: spell(42), total: spell(19.99), paid: spell(true) },
    digest: { key: spell(7), windowSeconds: 1 },
    idempotencyKey: spell(0),
  });
  expect(parse(request((value) => value))).toEqual({ template: 'a', ...request(String) });
});

it('takes a blank address for none', () => {
  expect(parse({ user: { addresses: { telegram: ' ' } } }).user.addresses).toEqual({});
});

it.each([
  [{ user: { id: 4.2 } }, 'user.id: Must be a string or a whole number'],
  [{ user: { id: 2 ** 60 } }, 'user.id: Must be a string or a whole number'],
  [{ user: { id: ' ' } }, 'user.id: Must not be empty'],
  [{ metadata: { a: {} } }, 'metadata.a: Must be a string, number or boolean'],
  [{ user: { timeZone: 'BST' } }, 'Europe/London or Asia/Dhaka'],
  [{ user: { timeZone: 'ist' } }, 'several zones'],
  [{ user: { timeZone: 'CST' } }, 'several zones'],
  [{ user: { timeZone: 'CEST' } }, 'not an abbreviation'],
  [{ user: { timeZone: 'GMT+25' } }, 'or an offset'],
  [{ user: { locale: 'd' } }, 'user.locale: Must be a language tag'],
])('refuses %j', (fields, message) => {
  expect(() => parse(fields)).toThrow(message);
});

it.each([
  ['GMT+02:00', '+02:00'],
  ['utc-3', '-03:00'],
  ['UTC \u221203:30', '-03:30'],
  ['GMT+0530', '+05:30'],
  ['Z', 'UTC'],
  ['America/New York\u200b', 'America/New_York'],
])('reads the zone %j as %s', (given, zone) => {
  expect(zoneOf(given)).toBe(zone);
});

// The fingerprint of an idempotency key is taken from what the schema gives.
it.each(['GMT+0', 'Etc/GMT+2', 'EST', 'JST', 'Asia/Kolkata', '+0200'])(
  'leaves %s as it is',
  (zone) => {
    expect(zoneOf(zone)).toBe(zone);
  },
);

it.each(['GMT+05:30', '+0530'])('keeps quiet hours in %s', (zone) => {
  const end = endOfQuietHours({ from: '22:00', to: '07:00' }, zoneOf(zone), Date.UTC(2030, 0, 1));
  expect(new Date(end).toISOString()).toBe('2030-01-01T01:30:00.000Z');
});
