// Dates and numbers as the user reads them, whatever the zone and locale of the machine.
import { toValue } from 'liquidjs';
import { DateTime, IANAZone } from 'luxon';
import { wrapped, type Filter, type FilterCall } from './filter.js';
import { textOf } from './output.js';
import type { Audience, RenderContext } from './render-context.js';
import { strftime } from './strftime.js';

export const DEFAULT_LOCALE = 'en';

const STYLES = ['short', 'medium', 'long', 'full'] as const;
const MAX_PATTERN_LENGTH = 255;
const MAX_CACHED = 1000;
/** Below this (1973), a number is more likely a year or 20260301 than a Unix time. */
const MIN_UNIX_SECONDS = 1e8;
/** As seconds this would be the year 5138, and as milliseconds it is 1973. */
const MIN_UNIX_MILLISECONDS = 1e11;

type Style = (typeof STYLES)[number];

const cache = new Map<string, unknown>();

/** Building an Intl formatter takes far longer than using it. */
function cached<Value>(key: unknown[], build: () => Value): Value {
  const id = JSON.stringify(key);
  if (!cache.has(id)) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(id, build());
  }
  return cache.get(id) as Value;
}

function audienceOf({ context }: FilterCall): Audience {
  const { audience } = context as RenderContext;
  // For a language that it does not know, Intl would use the machine's.
  const locale = cached(
    ['locale', audience.locale],
    () => Intl.DateTimeFormat.supportedLocalesOf(audience.locale)[0] ?? DEFAULT_LOCALE,
  );
  return { ...audience, locale };
}

/** Leaves an instant out of the user's zone, as the move is slow and only strftime needs it. */
function parseDate(value: unknown, zone: string, now: number): DateTime | undefined {
  if (value instanceof Date) return DateTime.fromJSDate(value);
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  if (text === 'now' || text === 'today') return DateTime.fromMillis(now);
  // With no offset it is read in the user's zone, so that a due date never slips by a day.
  if (/^\d{4}-\d\d-\d\d/.test(text)) {
    return DateTime.fromISO(text.replace(' ', 'T').replace(/ (?=[+-]\d)/, ''), {
      zone,
      setZone: true,
    });
  }
  const time = /^\d{9,13}(\.\d+)?$/.test(text) ? Number(text) : 0;
  if (time < MIN_UNIX_SECONDS) return undefined;
  return DateTime.fromMillis(time < MIN_UNIX_MILLISECONDS ? time * 1000 : time);
}

function dateFilter(usual: Style, options: (style: Style) => Intl.DateTimeFormatOptions): Filter {
  return function (value, format = usual, otherZone) {
    const { locale, timeZone: ownZone, now } = audienceOf(this);
    const timeZone = textOf(otherZone) || ownZone;
    if (otherZone && !cached(['zone', timeZone], () => IANAZone.isValidZone(timeZone))) {
      throw new Error('the time zone must be a name such as "Europe/Vienna"');
    }
    const date = parseDate(toValue(value), timeZone, now);
    if (!date?.isValid) {
      throw new Error('the value must be a date such as "2026-03-01T14:30:00Z", or a Unix time');
    }
    const pattern = textOf(format);
    if (pattern.includes('%') && pattern.length <= MAX_PATTERN_LENGTH) {
      return strftime(
        date.setZone(timeZone).reconfigure({ locale, outputCalendar: 'gregory' }),
        pattern,
      );
    }
    const style = STYLES.find((candidate) => candidate === pattern);
    if (!style) throw new Error(`the format must be ${STYLES.join(', ')} or like "%d.%m.%Y"`);
    const settings = { ...options(style), timeZone };
    const formatter = cached([locale, settings], () => new Intl.DateTimeFormat(locale, settings));
    return formatter.format(date.toMillis());
  };
}

/** A decimal string stays one, as Intl prints it without losing digits. */
function numeric(given: unknown): number | `${number}` {
  const value: unknown = toValue(given);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'string' && /^\s*[+-]?(\d+(\.\d+)?|\.\d+)\s*$/.test(value)) {
    return value.trim() as `${number}`;
  }
  throw new Error('the value must be a number such as 1234.5');
}

function formatNumber(
  call: FilterCall,
  value: unknown,
  decimals: unknown,
  options: Intl.NumberFormatOptions,
): string {
  const { locale } = audienceOf(call);
  const digits = decimals === undefined ? undefined : Number(numeric(decimals));
  const settings = { ...options, minimumFractionDigits: digits, maximumFractionDigits: digits };
  const formatter = cached([locale, settings], () => new Intl.NumberFormat(locale, settings));
  return formatter.format(numeric(value));
}

/** Liquid's arithmetic would take "12,50" for 0. */
function onNumbersOnly(filter: Filter): Filter {
  return function (value, ...args) {
    args.slice(0, 1).forEach(numeric);
    const result = filter.call(this, numeric(value), ...args);
    if (!Number.isFinite(result)) throw new Error('the result is not a number');
    return result;
  };
}

export const formatFilters: Record<string, Filter> = {
  date: dateFilter('long', (dateStyle) => ({ dateStyle })),
  time: dateFilter('short', (timeStyle) => ({ timeStyle })),
  datetime: dateFilter('medium', (dateStyle) => ({
    dateStyle,
    timeStyle: dateStyle === 'full' ? 'long' : 'short',
  })),
  number(value, decimals) {
    return formatNumber(this, value, decimals, { style: 'decimal' });
  },
  percent(value, decimals) {
    return formatNumber(this, value, decimals, { style: 'percent' });
  },
  currency(value, code, decimals) {
    const currency = textOf(code).trim();
    if (!/^[a-z]{3}$/i.test(currency)) throw new Error('currency needs a code such as "EUR"');
    return formatNumber(this, value, decimals, { style: 'currency', currency });
  },
  ...wrapped(
    'plus minus times divided_by modulo abs round ceil floor at_least at_most',
    onNumbersOnly,
  ),
};
