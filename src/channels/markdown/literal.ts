// Text between Unicode's invisible isolate marks (U+2068 and U+2069) is never read as Markdown.
// Templates mark each variable's value so, because backslash escapes do not work inside code.

const OPEN = '\u2068';
/** Opens a literal that is percent-encoded already. */
const OPEN_ENCODED = '\u2066';
const CLOSE = '\u2069';
const ISOLATE_MARKS = /[\u2066-\u2069]/g;
const LITERAL = /([\u2066\u2068])([^\u2069]*)\u2069?/g;
/** Noncharacters, which Markdown treats as letters and real text never holds. */
const PLACEHOLDER = /\uFDD0(\d+)\uFDD1/;
const PLACEHOLDER_MARKS = /[\uFDD0\uFDD1]/g;

/** Markdown that shows exactly this text, wherever it is placed. */
export function literal(text: string): string {
  return OPEN + withoutMarks(text) + CLOSE;
}

/** A literal that a link's address takes as it is. */
export function encodedLiteral(text: string): string {
  return OPEN_ENCODED + withoutMarks(text) + CLOSE;
}

export function withoutMarks(markdown: string): string {
  return markdown.replace(ISOLATE_MARKS, '');
}

export function mapLiterals(
  markdown: string,
  change: (text: string, isEncoded: boolean) => string,
): string {
  return markdown.replace(LITERAL, (_all, open: string, text: string) =>
    change(text, open === OPEN_ENCODED),
  );
}

/** A stretch of parsed text, and where it came from. */
export interface Piece {
  text: string;
  from: 'author' | 'literal' | 'encoded literal';
}

/** Hides the literals from the parser, so that a document's structure cannot depend on them. */
export class Literals {
  /** The Markdown, with a placeholder for each literal. */
  readonly source: string;
  private readonly pieces: Piece[] = [];

  constructor(markdown: string) {
    this.source = mapLiterals(markdown.replace(PLACEHOLDER_MARKS, ''), (text, isEncoded) => {
      const printable = text.replace(/\r\n?/g, '\n').replace(/(?![\n\t])\p{Cc}/gu, '');
      const count = this.pieces.push({
        text: printable,
        from: isEncoded ? 'encoded literal' : 'literal',
      });
      return `\uFDD0${count - 1}\uFDD1`;
    });
  }

  piecesOf(parsed: string): Piece[] {
    return parsed
      .split(PLACEHOLDER)
      .flatMap((text, index): Piece | Piece[] =>
        index % 2 === 0 ? { text, from: 'author' } : (this.pieces[Number(text)] ?? []),
      );
  }

  restore(parsed: string): string {
    return this.piecesOf(parsed).reduce((all, { text }) => all + text, '');
  }
}
