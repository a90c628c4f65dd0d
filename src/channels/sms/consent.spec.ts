import { consentIn } from './consent.js';

const PERSON = '+12025550143';
const [LOCAL, TOLL_FREE] = ['+12025550100', '+18885550100'];

it.each([
  ['STOP', 'opt-out'],
  ['Stop. Thanks', 'opt-out'],
  ['"stop" please!', 'opt-out'],
  ['Please unsubscribe me, thank you 🙏', 'opt-out'],
  ['STOP STOP', 'opt-out'],
  ['stop texting me', 'opt-out'],
  ['Hi, please stop. Have a nice day', 'opt-out'],
  ['Stop. Thanks so much', 'opt-out'],
  ['Stop, thanks in advance', 'opt-out'],
  ['STOP. Regards', 'opt-out'],
  ['Stop. Unsubscribe.', 'opt-out'],
  ['opt-out', 'opt-out'],
  ['Stop by at five', undefined],
  ["Don't stop", undefined],
  ['Cancel my order please', undefined],
  ['Thanks', undefined],
  ['Start!', 'opt-in'],
  ['Yes', 'opt-in'],
  ['Yes please, at five', undefined],
])('takes %j as %s', (text, type) => {
  expect(consentIn({ from: PERSON, to: LOCAL, text })?.type).toBe(type);
});

it.each([
  ['Yes', undefined],
  ['UNSTOP', 'opt-in'],
])('takes %j to a toll-free number as %s', (text, type) => {
  expect(consentIn({ from: PERSON, to: TOLL_FREE, text })?.type).toBe(type);
});

it.each([`rcs:${PERSON}`, PERSON.slice(1)])('reads the sender %s', (from) => {
  expect(consentIn({ from, to: LOCAL, text: 'STOP' })).toEqual({
    type: 'opt-out',
    address: PERSON,
  });
});

it('takes no "Yes" to a toll-free number, even if the vendor calls it a START', () => {
  expect(consentIn({ from: PERSON, to: TOLL_FREE, text: 'Yes', keyword: 'START' })).toBeUndefined();
});
