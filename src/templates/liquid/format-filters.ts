// Dates and numbers as the user reads them, whatever the zone and locale of the machine.
import { toValue } from 'liquidjs';
import { DateTime } from 'luxon';
import { isOffset, luxonZone, readTimeZone } from '../../notification/time-zone.js';
import type { Filter, FilterCall } from './filter.js';
import { plainAmount, plainTypography } from './gsm.js';
import { decimal } from './numbers.js';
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
  // For an unsupported locale, Intl would fall back to the machine's.
  const locale = cached(
    ['locale', audience.locale],
    () => Intl.DateTimeFormat.supportedLocalesOf(audience.locale)[0] ?? DEFAULT_LOCALE,
  );
  return { ...audience, locale };
}

/** Does not convert the result to the user's zone, which is slow and needed only by strftime. */
function parseDate(value: unknown, zone: string, now: number): DateTime | undefined {
  if (value instanceof Date) return DateTime.fromJSDate(value);
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  if (text === 'now' || text === 'today') return DateTime.fromMillis(now);
  // A date with no offset is read in the user's zone, so that a due date never shifts by a day.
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

type StyleOptions = (style: Style) => Intl.DateTimeFormatOptions;

function dateFilter(usual: Style, options: StyleOptions): Filter {
  return function (value, format = usual, otherZone) {
    const { locale, timeZone: ownZone, now, gsm } = audienceOf(this);
    const timeZone = textOf(otherZone) ? readTimeZone(textOf(otherZone).trim()) : ownZone;
    const date = parseDate(toValue(value), luxonZone(timeZone), now);
    if (!date?.isValid) {
      throw new Error('the value must be a date such as "2026-03-01T14:30:00Z", or a Unix time');
    }
    const text = formatDate(date, textOf(format), options, { locale, timeZone });
    return gsm ? plainTypography(text) : text;
  };
}

function formatDate(
  date: DateTime,
  pattern: string,
  options: StyleOptions,
  { locale, timeZone }: Pick<Audience, 'locale' | 'timeZone'>,
): string {
  const local = () => date.setZone(luxonZone(timeZone)).setLocale(locale);
  if (pattern.includes('%') && pattern.length <= MAX_PATTERN_LENGTH) {
    return strftime(local().reconfigure({ outputCalendar: 'gregory' }), pattern);
  }
  const style = STYLES.find((candidate) => candidate === pattern);
  if (!style) throw new Error(`the format must be ${STYLES.join(', ')} or like "%d.%m.%Y"`);
  if (isOffset(timeZone)) return local().toLocaleString(options(style));
  const settings = { ...options(style), timeZone };
  const formatter = cached([locale, settings], () => new Intl.DateTimeFormat(locale, settings));
  return formatter.format(date.toMillis());
}

function formatNumber(
  call: FilterCall,
  value: unknown,
  decimals: unknown,
  options: Intl.NumberFormatOptions,
): string {
  const { locale, gsm } = audienceOf(call);
  const digits = decimals === undefined ? undefined : decimal(decimals).toNumber();
  const format = (currencyDisplay: 'symbol' | 'code') => {
    const settings: Intl.NumberFormatOptions = {
      ...options,
      currencyDisplay,
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      // Avoids "-0.00" when a negative value rounds to zero.
      signDisplay: 'negative',
    };
    const formatter = cached([locale, settings], () => new Intl.NumberFormat(locale, settings));
    // Pass a string, so that no digits are lost.
    return formatter.format(decimal(value).toFixed() as `${number}`);
  };
  return gsm ? plainAmount(format) : format('symbol');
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
};
