// Text between Unicode's invisible isolate marks (U+2068 and U+2069) is never read as Markdown.
// Templates mark each variable's value so, because backslash escapes do not work inside code.

const OPEN = '\u2068';
const CLOSE = '\u2069';
const ISOLATE_MARKS = /[\u2066-\u2069]/g;
const LITERAL = /\u2068([^\u2069]*)\u2069?/g;
/** Noncharacters, which Markdown treats as letters and real text never holds. */
const PLACEHOLDER = /\uFDD0(\d+)\uFDD1/;
const PLACEHOLDER_MARKS = /[\uFDD0\uFDD1]/g;

/** Markdown that shows exactly this text, wherever it is placed. */
export function literal(text: string): string {
  return OPEN + withoutMarks(text) + CLOSE;
}

export function withoutMarks(markdown: string): string {
  return markdown.replace(ISOLATE_MARKS, '');
}

export function mapLiterals(markdown: string, change: (text: string) => string): string {
  return markdown.replace(LITERAL, (_all, text: string) => change(text));
}

/** A stretch of parsed text, which either the author wrote or a literal held. */
export interface Piece {
  text: string;
  isLiteral: boolean;
}

/** Hides the literals from the parser, so that a document's structure cannot depend on them. */
export class Literals {
  /** The Markdown, with a placeholder for each literal. */
  readonly source: string;
  private readonly texts: string[] = [];

  constructor(markdown: string) {
    this.source = mapLiterals(markdown.replace(PLACEHOLDER_MARKS, ''), (text) => {
      const printable = text.replace(/\r\n?/g, '\n').replace(/(?![\n\t])\p{Cc}/gu, '');
      return `\uFDD0${this.texts.push(printable) - 1}\uFDD1`;
    });
  }

  piecesOf(parsed: string): Piece[] {
    return parsed
      .split(PLACEHOLDER)
      .map((text, index) =>
        index % 2 === 0
          ? { text, isLiteral: false }
          : { text: this.texts[Number(text)] ?? '', isLiteral: true },
      );
  }

  restore(parsed: string): string {
    return this.piecesOf(parsed).reduce((all, { text }) => all + text, '');
  }
}
