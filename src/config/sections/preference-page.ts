import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';
import { phrasesByLanguage } from '../page-phrases.js';

/** Gives `#rrggbb`. */
const color: formats.Format<string> = (value) => {
  const digits = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(value)?.[1]?.toLowerCase();
  if (!digits) throw new formats.FormatError('must be a hexadecimal colour such as #2458d3');
  return `#${digits.length === 3 ? digits.replace(/./g, '$&$&') : digits}`;
};

export const PREFERENCE_PAGE = {
  PREFERENCE_PAGE_NAME: {
    format: formats.text,
    help: 'Who the messages are from, shown at the top of the page',
  },
  PREFERENCE_PAGE_LOGO_URL: { format: formats.httpUrl, help: 'An image to show beside the name' },
  PREFERENCE_PAGE_COLOR: {
    format: color,
    default: '2458d3',
    help: 'The colour of buttons and switches, in hexadecimal, with or without `#`',
  },
  PREFERENCE_PAGE_STRINGS: {
    format: phrasesByLanguage,
    help: 'Your own wording, as JSON by language and then by key, or the path of such a file',
  },
} satisfies Definitions;
