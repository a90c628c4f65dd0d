import { Tokenizer, TypeGuards, type LiquidError, type TopLevelToken } from 'liquidjs';
import { InvalidInputError } from '../notification/errors.js';

export const MAX_QUOTED_LENGTH = 120;

const OPERATORS = 'One operator goes between two values: == != < <= > >= contains and or';
const QUOTED = /"[^"\\]*(?:\\.[^"\\]*)*"?|'[^'\\]*(?:\\.[^'\\]*)*'?/gs;
/** The comments inside a `liquid` tag. */
const COMMENT = /\n[ \t]*(?:#.*|comment\b[^]*?(?:endcomment|$))/g;
/**
 * Characters that Liquid reads as part of a variable name, which silently makes a condition false.
 */
const LOOK_ALIKES: [RegExp, string][] = [
  [/[“”„‘’‚«»]/, 'It has curly quotes; write " or \''],
  [/\p{Cf}/u, 'It has an invisible character; type it again'],
  [/[≥≤≠]/, 'Write >=, <= or !='],
];
/** Hints for common mistakes, caused by rich-text editors or by habits from other languages. */
const COMMON_MISTAKES: [RegExp, string][] = [
  [/&(#\d+|#x[\da-f]+|[a-z]+);/i, 'It has an HTML entity; write the character itself, such as >'],
  [/<\/?[a-z][^<>]*>/i, 'It has an HTML tag inside it'],
  ...LOOK_ALIKES,
  [/&&/, 'Write "and" for &&'],
  [/\|\|/, 'Write "or" for ||, or use the default filter'],
  [/[=!]==|^\{%-?\s*(if|elsif|unless)\b[^=<>!]*=[^=]/, 'Compare with == or !='],
  [/^\{%-?\s*(elif|elseif|else\s+if)\b/, 'Write elsif'],
  [/![^=]/, 'Write "not" or "unless" for !'],
  [/\s[+*/-]\s/, 'Calculate with filters: plus, minus, times, divided_by'],
  [/\w\(/, 'Give a filter its arguments after a colon'],
  [/^\{\{[#/{]/, 'This is Handlebars; in Liquid, write {% if %}, {% for %} or | raw'],
];

/** Builds a syntax error that quotes the offending tag, which Liquid's own message seldom does. */
export function syntaxError(path: string, source: string, error: LiquidError): InvalidInputError {
  const { begin } = error.token;
  const start = Math.max(source.lastIndexOf('{{', begin), source.lastIndexOf('{%', begin), 0);
  const hint = hintFor(tagAt(source, start), COMMON_MISTAKES);
  return errorAt(path, source, start, hint ?? reasonOf(error));
}

/** Refuses what Liquid would parse and then misread. */
export function checkMisreadings(path: string, source: string): void {
  let inComment = false;
  for (const token of new Tokenizer(source).readTopLevelTokens()) {
    const name = TypeGuards.isTagToken(token) ? token.name : '';
    if (/^(end)?comment$/.test(name)) inComment = name === 'comment';
    if (inComment || name === '#' || TypeGuards.isHTMLToken(token)) continue;
    const code = token.getText().replace(COMMENT, '');
    const hint = hintFor(code, LOOK_ALIKES);
    if (hint) throw errorAt(path, source, token.begin, hint);
    if (!alternates(expressionOf(token))) {
      throw errorAt(
        path,
        source,
        token.begin,
        hintFor(tagAt(code, 0), COMMON_MISTAKES) ?? OPERATORS,
      );
    }
  }
}

function expressionOf(token: TopLevelToken): string {
  if (TypeGuards.isTagToken(token)) return /^(if|elsif|unless)$/.test(token.name) ? token.args : '';
  return TypeGuards.isOutputToken(token) ? token.content : '';
}

/**
 * Whether values and operators alternate. Given `a AND b` (three values), Liquid uses only the
 * first.
 */
function alternates(expression: string): boolean {
  const shape = Array.from(new Tokenizer(expression).readExpressionTokens(), (token) => {
    if (!TypeGuards.isOperatorToken(token)) return 'v';
    return token.getText() === 'not' ? '' : 'o';
  });
  return /^(v(ov)*)?$/.test(shape.join(''));
}

export function reasonOf(error: Error): string {
  return error.message.replace(/, line:\d+, col:\d+$/, '');
}

function hintFor(tag: string, mistakes: [RegExp, string][]): string | undefined {
  const code = tag.replace(QUOTED, '""');
  return mistakes.find(([pattern]) => pattern.test(code))?.[1];
}

function tagAt(source: string, start: number): string {
  const text = source.slice(start, start + MAX_QUOTED_LENGTH);
  return /^.*?(\}\}|%\})/s.exec(text)?.[0] ?? text;
}

function errorAt(path: string, source: string, start: number, reason: string): InvalidInputError {
  const line = source.slice(0, start).split('\n').length;
  const message = `Syntax error on line ${line}: in ${tagAt(source, start)}: ${reason}`;
  return InvalidInputError.at(path, message.replace(/\s*\n\s*/g, ' '), 'template_syntax');
}
