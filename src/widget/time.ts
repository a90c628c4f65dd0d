const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

/** "5 minutes ago" for a week, and then the date. */
export function timeAgo(time: Date, locale: string | undefined): string {
  const age = Date.now() - time.getTime();
  if (age >= 7 * DAY_MS) return time.toLocaleDateString(locale, { dateStyle: 'medium' });
  const words = new Intl.RelativeTimeFormat(locale, {
    numeric: age < MINUTE_MS ? 'auto' : 'always',
  });
  if (age >= DAY_MS) return words.format(-Math.floor(age / DAY_MS), 'day');
  if (age >= HOUR_MS) return words.format(-Math.floor(age / HOUR_MS), 'hour');
  if (age >= MINUTE_MS) return words.format(-Math.floor(age / MINUTE_MS), 'minute');
  return words.format(0, 'second');
}

/** The language of the page around an element, or undefined to use the browser's. */
export function localeOf(element: Element): string | undefined {
  const tag = element.closest('[lang]')?.getAttribute('lang') ?? document.documentElement.lang;
  try {
    return Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}
