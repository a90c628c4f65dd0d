import { DEFAULT_BRAND_COLOR, readColor } from '../../channels/brand.js';
import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';
import { phrasesByLanguage } from '../page-phrases.js';

/** Gives `#rrggbb`. */
const color: formats.Format<string> = (value) => {
  const hex = readColor(value);
  if (!hex) throw new formats.FormatError('must be a hexadecimal colour such as #2458d3');
  return hex;
};

/** Most ways to set a variable cannot hold a line break, so `\n` stands for one. */
const lines: formats.Format<string> = (value) => value.replaceAll('\\n', '\n');

export const BRAND = {
  BRAND_NAME: {
    format: formats.text,
    help: 'Who the messages are from, shown at the top of Markdown mail and of the pages',
  },
  BRAND_LOGO_URL: {
    format: formats.httpUrl,
    help: 'A PNG or JPEG image, which mail shows 36 pixels high in place of the name',
  },
  BRAND_COLOR: {
    format: color,
    help: `The colour of buttons and links, in hexadecimal, with or without \`#\`. Unset, \`${DEFAULT_BRAND_COLOR}\``,
  },
  BRAND_FOOTER: {
    format: lines,
    help: 'Plain text at the bottom, such as your postal address. `\\n` starts a new line',
  },
  PREFERENCE_PAGE_NAME: { format: formats.text, help: 'Used if `BRAND_NAME` is unset' },
  PREFERENCE_PAGE_LOGO_URL: { format: formats.httpUrl, help: 'Used if `BRAND_LOGO_URL` is unset' },
  PREFERENCE_PAGE_COLOR: {
    format: color,
    default: DEFAULT_BRAND_COLOR.slice(1),
    help: 'Used if `BRAND_COLOR` is unset',
  },
  PREFERENCE_PAGE_STRINGS: {
    format: phrasesByLanguage,
    help: "Your own wording for the recipients' pages, as JSON by language and then by key, or the path of such a file",
  },
} satisfies Definitions;
