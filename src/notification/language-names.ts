const english = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
/** The range that BCP 47 keeps for private use. */
const PRIVATE = /^q[a-t][a-z]$/;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz'.split('');

/** Intl takes any word of five to eight letters, such as `german`, for a language tag. */
export function isKnownLanguage(tag: string): boolean {
  const [language = ''] = tag.split('-');
  return language.length <= 3 && (PRIVATE.test(language) || english.of(language) !== undefined);
}

/** The tag for a language's name, in English or in itself, or for a country's code. */
export function suggestLanguage(given: string): string | undefined {
  const name = comparable(given.replace(/[(_-].*/, ''));
  if (/^[a-z]{2}$/.test(name)) {
    const { language, region } = new Intl.Locale('und', { region: name }).maximize();
    return region === name.toUpperCase() && language !== 'en' ? language : undefined;
  }
  const tags = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  return Intl.DisplayNames.supportedLocalesOf(tags).find((tag) => {
    const own = new Intl.DisplayNames(tag, { type: 'language' }).of(tag);
    return [english.of(tag), own].some((each) => each && comparable(each) === name);
  });
}

function comparable(name: string): string {
  return name.normalize('NFD').replace(/\p{M}/gu, '').trim().toLowerCase();
}
