/** Discord reads a link whole and shows it as it is, so a backslash in one would break it. */
const LINK = /https?:\/\/\w[\w.-]*\w[^\s<]*<?/;
const SIGN = /[\\*_~|`<[\]]|@(?=everyone|here)|:(?=[a-z][\w+-]*:)/;
/** Markup that starts a heading, quote, list or subtext. */
const LINE_START = /(?<=^[ \t]{0,20})[#>-]|(?<=^[ \t]{0,20}\d{1,9})\.(?= )/;

const MARKUP = new RegExp(`(${LINK.source})|${SIGN.source}|${LINE_START.source}`, 'gm');

/** Discord has no switch that turns Markdown off. */
export function escapeMarkdown(text: string): string {
  // Add a space, or the backslash that escapes "<" would become part of the preceding link.
  return text.replace(MARKUP, (sign, link?: string) => link?.replace(/<$/, ' \\<') ?? `\\${sign}`);
}
