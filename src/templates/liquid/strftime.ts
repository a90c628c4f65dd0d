// Replaces Liquid's strftime, which depends on the machine's time zone and, for %c and %x, locale.
import { DateTime } from 'luxon';

type Conversion = (date: DateTime, flag: string) => string;

function padded(read: (date: DateTime) => number, width = 2, fill = '0'): Conversion {
  return (date, flag) => {
    const digits = String(read(date));
    return flag === '-' ? digits : digits.padStart(width, { _: ' ', 0: '0' }[flag] ?? fill);
  };
}

const hour12 = (date: DateTime) => date.hour % 12 || 12;

/**
 * The month's name as used within a date, or its standalone name if that is only a number
 * (Japanese).
 */
function monthName(date: DateTime, month: 'long' | 'short'): string {
  const inDate = date.toFormat(month === 'long' ? 'MMMM' : 'MMM');
  return /\p{L}/u.test(inDate) ? inDate : date.toLocaleString({ month });
}

const CONVERSIONS: Record<string, Conversion> = {
  Y: padded((date) => date.year, 4),
  y: padded((date) => date.year % 100),
  G: padded((date) => date.weekYear, 4),
  m: padded((date) => date.month),
  V: padded((date) => date.weekNumber),
  j: padded((date) => date.ordinal, 3),
  d: padded((date) => date.day),
  e: padded((date) => date.day, 2, ' '),
  u: padded((date) => date.weekday, 1),
  w: padded((date) => date.weekday % 7, 1),
  H: padded((date) => date.hour),
  k: padded((date) => date.hour, 2, ' '),
  I: padded(hour12),
  l: padded(hour12, 2, ' '),
  M: padded((date) => date.minute),
  S: padded((date) => date.second),
  L: padded((date) => date.millisecond, 3),
  s: padded((date) => date.toUnixInteger(), 1),
  B: (date) => monthName(date, 'long'),
  b: (date) => monthName(date, 'short'),
  h: (date) => monthName(date, 'short'),
  A: (date) => date.toFormat('EEEE'),
  a: (date) => date.toFormat('EEE'),
  p: (date) => date.toFormat('a'),
  P: (date) => date.toFormat('a').toLowerCase(),
  Z: (date) => date.toFormat('ZZZZ'),
  z: (date, flag) => date.zone.formatOffset(date.toMillis(), flag === ':' ? 'short' : 'techie'),
  c: (date) => date.toLocaleString(DateTime.DATETIME_MED),
  x: (date) => date.toLocaleString(DateTime.DATE_SHORT),
  X: (date) => date.toLocaleString(DateTime.TIME_WITH_SECONDS),
  D: (date) => strftime(date, '%m/%d/%y'),
  F: (date) => strftime(date, '%Y-%m-%d'),
  R: (date) => strftime(date, '%H:%M'),
  r: (date) => strftime(date, '%I:%M:%S %p'),
  T: (date) => strftime(date, '%H:%M:%S'),
  '%': () => '%',
};

export function strftime(date: DateTime, pattern: string): string {
  return pattern.replace(/%([-_0^:]?)(.?)/g, (directive, flag: string, letter: string) => {
    const text = CONVERSIONS[letter]?.(date, flag);
    if (text === undefined) throw new Error(`${directive} is not a known date directive`);
    return flag === '^' ? text.toUpperCase() : text;
  });
}
