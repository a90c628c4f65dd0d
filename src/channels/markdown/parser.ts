import markdownIt from 'markdown-it';

/** CommonMark with tables and strikethrough, in which a line break is kept and raw HTML is text. */
export const parser = markdownIt({ html: false, linkify: true })
  // People indent the bodies of loops and conditions, and do not mean code by it.
  .disable('code');

// Only an address with its scheme becomes a link, so "config.py" stays text.
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false }).add('ftp:', null).add('//', null);
// Addresses are checked and encoded in link-address.ts, once their literals are back in place.
parser.validateLink = () => true;
parser.normalizeLink = (address) => address;
parser.normalizeLinkText = (text) => text;
