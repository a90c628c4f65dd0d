import { endOfQuietHours } from './quiet-hours.js';

describe('endOfQuietHours', () => {
  it.each([
    ['before they begin', '22:00-08:00', '2030-01-10T21:59+01:00', '2030-01-10T21:59+01:00'],
    ['as they begin', '22:00-08:00', '2030-01-10T22:00+01:00', '2030-01-11T08:00+01:00'],
    ['after midnight', '22:00-08:00', '2030-01-11T03:00+01:00', '2030-01-11T08:00+01:00'],
    ['as they end', '22:00-08:00', '2030-01-11T08:00+01:00', '2030-01-11T08:00+01:00'],
    ['within one day', '12:00-14:00', '2030-01-10T13:00+01:00', '2030-01-10T14:00+01:00'],
    ['as clocks go forward', '22:00-08:00', '2030-03-30T23:00+01:00', '2030-03-31T08:00+02:00'],
    ['as clocks go back', '22:00-08:00', '2030-10-26T23:00+02:00', '2030-10-27T08:00+01:00'],
    [
      'with an end that is skipped',
      '22:00-02:30',
      '2030-03-30T23:00+01:00',
      '2030-03-31T03:30+02:00',
    ],
    [
      'before an end that comes twice',
      '22:00-02:30',
      '2030-10-27T02:10+02:00',
      '2030-10-27T02:30+02:00',
    ],
    ['between the two', '22:00-02:30', '2030-10-27T02:10+01:00', '2030-10-27T02:30+01:00'],
  ])('%s', (_case, hours, time, expected) => {
    const [from, to] = hours.split('-');
    expect(endOfQuietHours({ from, to }, 'Europe/Vienna', Date.parse(time))).toBe(
      Date.parse(expected),
    );
  });
});
