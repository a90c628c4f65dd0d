/** Discord reads a link whole and shows it as it is, so a backslash in one would break it. */
const LINK = /https?:\/\/\w[\w.-]*\w[^\s<]*<?/;
const SIGN = /[\\*_~|`<[\]]|@(?=everyone|here)|:(?=[a-z][\w+-]*:)/;
/** Of a heading, a quote, a list or small print. */
const LINE_START = /(?<=^[ \t]{0,20})[#>-]|(?<=^[ \t]{0,20}\d{1,9})\.(?= )/;

const MARKUP = new RegExp(`(${LINK.source})|${SIGN.source}|${LINE_START.source}`, 'gm');

/** Discord has no switch that turns Markdown off. */
export function escapeMarkdown(text: string): string {
  // Only a space keeps the backslash of a "<" out of the link before it.
  return text.replace(MARKUP, (sign, link?: string) => link?.replace(/<$/, ' \\<') ?? `\\${sign}`);
}
