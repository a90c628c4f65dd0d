const MAX_LENGTH = 200;
const MIN_PHRASE_LENGTH = 7;
const HIDDEN = '…';

export interface Unquotable {
  secrets: string[];
  content?: (string | undefined)[];
}

/** Shortens a provider's reply to one line, redacting credentials and echoed message content. */
export function quoteReply(reply: string, { secrets, content = [] }: Unquotable): string {
  const line = secrets
    .reduce((text, secret) => text.replaceAll(secret, HIDDEN), reply)
    .replace(/[\s\p{C}]+/gu, ' ')
    .trim();
  // Keep both ends: servers begin with codes and the address, and give the cause last.
  const ends = [line.slice(0, MAX_LENGTH / 2), HIDDEN, line.slice(-MAX_LENGTH / 2)];
  const words = (line.length > MAX_LENGTH ? ends.join(' ').toWellFormed() : line).split(/ +/);

  const isEcho = (words: string[], minLength: number) => {
    const phrase = words.join(' ').replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, '');
    return phrase.length >= minLength && content.some((part) => part?.includes(phrase));
  };
  // One shared word is coincidence. Two in a row, a code or a link counts as an echo.
  const startsPhrase = words.map(
    (_, at) => at + 1 < words.length && isEcho(words.slice(at, at + 2), MIN_PHRASE_LENGTH),
  );
  const holdsToken = (word: string) =>
    (word.match(/[\w-]{4,}/g) ?? []).some((run) => /\d|.{16}/.test(run) && isEcho([run], 4));

  return words
    .map((word, at) =>
      startsPhrase[at] || startsPhrase[at - 1] || holdsToken(word) ? HIDDEN : word,
    )
    .filter((word, at, all) => word !== HIDDEN || all[at - 1] !== HIDDEN)
    .join(' ');
}
