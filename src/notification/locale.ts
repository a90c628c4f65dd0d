const MAX_TAG_LENGTH = 64;
const MAX_CACHED = 2000;
/** Written Norwegian is nearly always Bokmål. Intl knows the other aliases, such as `iw` for `he`. */
const ALIASES: Record<string, string> = { no: 'nb' };
/** A language whose readers would rather have this one than the default. */
const NEXT_BEST: Record<string, string> = { nn: 'nb' };
const SPANISH_OUTSIDE_LATIN_AMERICA = ['ES', 'EA', 'IC', 'GQ', 'PH'];

interface Tag {
  name: string;
  language: string;
  /** The script in the tag, or else the language's most likely script. */
  script?: string;
  region?: string;
  likelyRegion?: string;
  /** True if the tag has a variant or an extension, as `ca-valencia` has. */
  special: boolean;
}

const tags = new Map<string, Tag>();

/** A canonical language tag, also from the spellings of POSIX, Java and `Accept-Language`. */
export function readLocale(given: string): string {
  const tag = given
    .replace(/[.@,;].*/, '')
    .replaceAll('_', '-')
    .replace(/^(\w+)-(\w*)-#(\w{4})$/, '$1-$3-$2')
    .replace(/-$/, '');
  try {
    if (tag.length <= MAX_TAG_LENGTH) return Intl.getCanonicalLocales(tag)[0] ?? tag;
  } catch {
    // Intl's own message does not show what a tag looks like.
  }
  throw new Error('Must be a language tag such as "de-AT"');
}

/**
 * Those of `available` that suit a reader of `wanted`, the best first. All are canonical language
 * tags. Another region's text is not taken, since the default may be in the reader's own.
 */
export function matchLocales(available: Iterable<string>, wanted: string | undefined): string[] {
  if (!wanted) return [];
  return Array.from(available, (name) => ({ name, fit: fit(parse(name), parse(wanted)) }))
    .filter(({ fit }) => fit > 0)
    .sort((a, b) => b.fit - a.fit || b.name.length - a.name.length)
    .map(({ name }) => name);
}

function fit(offer: Tag, reader: Tag): number {
  if (offer.name === reader.name) return 9;
  const isParent = reader.name.startsWith(`${offer.name}-`);
  if (offer.special) return isParent ? 8 : 0;
  if (offer.language !== reader.language)
    return NEXT_BEST[reader.language] === offer.language ? 1 : 0;
  // The language in its other script is still better than another language.
  if (offer.script !== reader.script) return isParent ? 1 : 0;
  if (!offer.region) return isParent ? 5 : 4;
  if (offer.region === reader.region) return 7;
  if (offer.name === 'es-419' && isLatinAmerican(reader)) return 6;
  if (offer.region === reader.likelyRegion) return 3;
  // By custom, a region stands for a script here: `zh-TW` is all of Traditional Chinese.
  return offer.language === 'zh' ? 2 : 0;
}

function isLatinAmerican({ region = 'ES' }: Tag): boolean {
  return !SPANISH_OUTSIDE_LATIN_AMERICA.includes(region);
}

function parse(name: string): Tag {
  const known = tags.get(name);
  if (known) return known;
  const given = new Intl.Locale(name);
  const likely = given.maximize();
  const tag = {
    name,
    language: ALIASES[given.language] ?? given.language,
    script: likely.script,
    region: given.region,
    likelyRegion: likely.region,
    special: name !== [given.language, given.script, given.region].filter(Boolean).join('-'),
  };
  if (tags.size >= MAX_CACHED) tags.clear();
  tags.set(name, tag);
  return tag;
}
