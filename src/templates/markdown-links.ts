import { joinAddress, linkUrl } from '../channels/markdown/link-address.js';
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
      const address = String(token.attrGet('href') ?? '');
      const [start = ''] = address.split(UNKNOWN);
      const mayBeValid =
        start === address
          ? linkUrl(joinAddress([{ text: address, isLiteral: false }]))
          : /^(https?:|mailto:|tel:|$)/i.test(start);
      if (token.type !== 'link_open' || mayBeValid || token.info === 'auto') continue;

      const at = Math.max(markdown.indexOf(`(${start}`), markdown.indexOf(`: ${start}`), 0);
      const line = markdown.slice(0, at).split('\n').length;
      const message = `Syntax error on line ${line}: the link to "${start}" must begin with https://, http://, mailto: or tel:`;
      throw InvalidInputError.at(path, message, 'template_syntax');
    }
  }
}
