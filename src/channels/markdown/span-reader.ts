import type { Token } from 'markdown-it';
import { InvalidInputError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import { textOfSpans, type Span } from './document.js';
import { imageUrl, joinAddress, linkUrl } from './link-address.js';
import type { Literals } from './literal.js';

const STYLES: Record<string, 'bold' | 'italic' | 'strike'> = {
  strong: 'bold',
  em: 'italic',
  s: 'strike',
};
const RUNS_CODE = /^(javascript|vbscript|data|file|blob):/i;

/** Turns markdown-it's inline tokens into spans, with the literals back in place. */
export class SpanReader {
  /** The text outside literals and code, from which the document's direction is judged. */
  authorText = '';
  private length = 0;

  constructor(private readonly literals: Literals) {}

  read(tokens: Token[]): Span[] {
    const spans: Span[] = [];
    const open: string[] = [];
    let link: { token: Token; start: number } | undefined;

    for (const token of tokens) {
      if (token.type === 'link_open') link = { token, start: spans.length };
      else if (link && token.type === 'link_close') {
        spans.push(...this.link(link.token, spans.splice(link.start)));
      } else if (token.nesting === 1) open.push(STYLES[token.tag] ?? '');
      else if (token.nesting === -1) open.pop();
      else {
        const style = Object.fromEntries(open.map((name) => [name, true]));
        spans.push({ ...style, ...this.leaf(token) });
      }
    }
    return spans.filter(({ text, image }) => image ?? text);
  }

  private leaf(token: Token): Span {
    if (token.type.endsWith('break')) return { text: '\n' };
    if (token.type === 'image') {
      const image = imageUrl(this.addressOf(token, 'src'));
      return { text: textOfSpans(this.read(token.children ?? [])), ...(image && { image }) };
    }
    const text = this.literals.restore(token.content);
    if (token.type === 'code_inline') return { text, code: true };
    if (!token.content.includes('://')) this.authorText += token.content;
    return { text };
  }

  private link(token: Token, label: Span[]): Span[] {
    const address = this.addressOf(token, 'href');
    const url = linkUrl(address);
    const isBare = token.info === 'auto';
    if (!url) {
      // The reader can still use an address that may not be a link, such as an app's own scheme.
      const isShown = address && !isBare && !RUNS_CODE.test(address.replace(/[\s\p{C}]/gu, ''));
      return isShown ? [...label, { text: ` (${address})` }] : label;
    }
    const [first] = label.filter(({ text, image }) => image ?? text);
    const text = isBare ? '' : textOfSpans(label).replace(/\s*\n\s*/g, ' ');
    return [{ ...first, text: text.trim() ? text : url.replace(/^(mailto|tel):/i, ''), url }];
  }

  private addressOf(token: Token, attribute: string): string {
    const address = joinAddress(this.literals.piecesOf(String(token.attrGet(attribute) ?? '')));
    // A reference link repeats its address, so a short document could expand without bound.
    if ((this.length += address.length) > LIMITS.textLength) {
      const message = `Its links' addresses add up to over ${LIMITS.textLength} characters`;
      throw InvalidInputError.at('message.markdown', message);
    }
    return address;
  }
}
