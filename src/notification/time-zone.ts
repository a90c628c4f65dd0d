/** Abbreviations with several meanings. Intl silently picks one: it reads BST as Bangladesh. */
const AMBIGUOUS: Record<string, string> = {
  ACT: 'Australia/Darwin, Australia/Sydney or America/Rio_Branco',
  ART: 'America/Argentina/Buenos_Aires or Africa/Cairo',
  AST: 'America/Halifax, Asia/Riyadh or America/Anchorage',
  BST: 'Europe/London or Asia/Dhaka',
  CST: 'America/Chicago, Asia/Shanghai or America/Havana',
  ECT: 'Europe/Paris or America/Guayaquil',
  IST: 'Asia/Kolkata, Europe/Dublin or Asia/Jerusalem',
  MIT: 'Pacific/Apia or Pacific/Marquesas',
  NST: 'America/St_Johns or Pacific/Auckland',
  SST: 'Pacific/Pago_Pago, Asia/Singapore or Pacific/Guadalcanal',
};
const OFFSET = /^(?:GMT|UTC)? ?([+\u2212-]) ?(0?\d|1[0-4])(?::?([0-5]\d))?$/i;
const ISO_OFFSET = /^[+-]\d\d(:?\d\d)?$/;

// Building a formatter is slow, and there are only some 600 zones.
const knownZones = new Map<string, string>();

/** An IANA name or an offset such as `+02:00`. Throws an error that says why it is neither. */
export function readTimeZone(given: string): string {
  const meanings = AMBIGUOUS[given.toUpperCase()];
  if (meanings)
    throw new Error(`"${given}" stands for several zones; name one, such as ${meanings}`);

  const [, sign, hours = '', minutes = '00'] = OFFSET.exec(given) ?? [];
  if (sign && ISO_OFFSET.test(given)) return given;
  // "GMT+0" is a name as well as an offset.
  if (sign && !/^GMT[+-]0$/i.test(given)) {
    return `${sign === '+' ? '+' : '-'}${hours.padStart(2, '0')}:${minutes}`;
  }
  return ianaName(given === 'Z' ? 'UTC' : given.replaceAll(' ', '_'));
}

export function isOffset(timeZone: string): boolean {
  return ISO_OFFSET.test(timeZone);
}

/** The zone as Luxon spells it. Before Node 22, Intl knows no offsets. */
export function luxonZone(timeZone: string): string {
  return isOffset(timeZone) ? `UTC${timeZone.replace(/(\d\d)(\d\d)$/, '$1:$2')}` : timeZone;
}

function ianaName(timeZone: string): string {
  const key = timeZone.toLowerCase();
  try {
    if (!knownZones.has(key)) {
      knownZones.set(key, new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
    }
  } catch {
    const kind = /^[a-z]{2,5}$/i.test(timeZone) ? ', not an abbreviation' : '';
    throw new Error(
      `Must be an IANA time zone such as "Europe/Vienna" or an offset such as "+02:00"${kind}`,
    );
  }
  // Intl also swaps some current names for old aliases; only its letter case is wanted.
  const known = knownZones.get(key);
  return known?.toLowerCase() === key ? known : timeZone;
}
