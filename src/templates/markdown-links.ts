import { imageUrl, linkUrl } from '../channels/markdown/link-address.js';
import { parser } from '../channels/markdown/parser.js';
import { InvalidInputError } from '../notification/errors.js';

const LIQUID = /\{\{[^]*?\}\}|\{%[^]*?%\}/g;
/** Stands for a piece of Liquid, whose result is not known yet. */
const UNKNOWN = '\uFDD0';

/** Refuses a link that could never be one, since at a send it would quietly stay text. */
export function checkLinks(path: string, source: string): void {
  const markdown = source.replace(LIQUID, (code) => UNKNOWN + code.replace(/[^\n]/g, ''));
  for (const { children } of parser.parse(markdown, {})) {
    for (const token of children ?? []) {
      const isImage = token.type === 'image';
      if ((token.type !== 'link_open' && !isImage) || token.info === 'auto') continue;
      const address = String(token.attrGet(isImage ? 'src' : 'href') ?? '');
      const [start = ''] = address.split(UNKNOWN);
      // What follows the start is not known, so any valid ending stands in for it.
      const whole = start === address ? address : `${start}1`;
      if (!start && address) continue;
      if (isImage ? imageUrl(whole) : linkUrl(whole)) continue;

      const at = Math.max(markdown.indexOf(`(${start}`), markdown.indexOf(`: ${start}`), 0);
      const line = markdown.slice(0, at).split('\n').length;
      const schemes = isImage ? 'https://, http:// or cid:' : 'https://, http://, mailto: or tel:';
      const message = `Syntax error on line ${line}: the link to "${start}" must begin with ${schemes}`;
      throw InvalidInputError.at(path, message, 'template_syntax');
    }
  }
}
