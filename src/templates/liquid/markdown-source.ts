import { Drop, toValue } from 'liquidjs';
import { encodedLiteral, literal, withoutMarks } from '../../channels/markdown/literal.js';
import { builtIn, wrapped, type Filter } from './filter.js';
import { textOf } from './output.js';

/** A line of nothing but tags, or a raw block, which is matched only so that it is passed over. */
const RAW_BLOCK_OR_TAG_LINE =
  /\{%-?\s*raw\s*-?%\}[^]*?(?:\{%-?\s*endraw\s*-?%\}|$(?![^]))|^[ \t]*((?:\{%(?!-?\s*(?:raw|render(?!\s+\S+\s+for\s)|echo|cycle|increment|decrement|liquid)\b)(?:(?!%\}).)*%\}[ \t]*)+)\r?\n/gm;

/** Markdown that the author wrote or trusts, as opposed to a variable's text. */
export class MarkdownSource extends Drop {
  constructor(readonly source: string) {
    super();
  }

  override valueOf(): string {
    return withoutMarks(this.source);
  }
}

/** A value as Markdown in which it stays text. */
export function markdownOf(value: unknown): string {
  return value instanceof MarkdownSource ? value.source : literal(textOf(value));
}

export const markdownFilters: Record<string, Filter> = {
  raw: (value) => (value instanceof MarkdownSource ? value : new MarkdownSource(textOf(value))),
  default(value, ...args) {
    if (value instanceof MarkdownSource && value.valueOf()) return value;
    return builtIn('default').call(this, value, ...args);
  },
  // A value in a link's address is encoded anyway, and must not be encoded twice.
  ...wrapped(
    'url_encode cgi_escape uri_escape',
    (filter) =>
      function (value) {
        return new MarkdownSource(encodedLiteral(textOf(filter.call(this, textOf(value)))));
      },
  ),
  size(value) {
    return builtIn('size').call(this, toValue(value));
  },
  // A value's line breaks are kept anyway, and Markdown would show a <br> as text.
  newline_to_br: (value) => value,
};

/**
 * Makes a line that holds only tags, such as `{% for %}`, leave no blank line, which would end a
 * table. The line break moves inside the last tag, so errors keep their line numbers.
 */
export function withoutTagLines(source: string): string {
  return source.replace(RAW_BLOCK_OR_TAG_LINE, (all, tags?: string) =>
    tags ? tags.trimEnd().replace(/-?%\}$/, '\n$&') : all,
  );
}
