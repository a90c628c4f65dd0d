// Wraps Liquid's string filters to track which values are already HTML (`Markup`).
import { decodeHTMLStrict } from 'entities/decode';
import { TypeGuards } from 'liquidjs';
import { builtIn, wrapped, type Filter } from './filter.js';
import { htmlOf, Markup, plain } from './markup.js';
import { numberFilters } from './number-filters.js';
import { textOf } from './output.js';

function hasMarkup(value: unknown): boolean {
  return value instanceof Markup || (Array.isArray(value) && value.some(hasMarkup));
}

function mapStrings(value: unknown, change: (text: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  return typeof value === 'string' ? change(value) : value;
}

function escaped(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(escaped);
  return typeof value === 'number' || value === undefined ? value : htmlOf(value);
}

/** When markup meets a variable, the variable is escaped first and the result is markup. */
function keepingMarkup(filter: Filter): Filter {
  return function (value, ...args) {
    if (!hasMarkup([value, args])) return filter.call(this, value, ...args);
    // A quoted argument is the author's own HTML, as in `| escape | replace: "\n", "<br>"`.
    const operands = args.map((arg, index) =>
      TypeGuards.isQuotedToken(this.token.args[index]) ? arg : escaped(arg),
    );
    return mapStrings(filter.call(this, escaped(value), ...operands), (html) => new Markup(html));
  };
}

/**
 * Runs the filter on unescaped text where possible, so that entities are not split or miscounted.
 */
function keepingEntities(filter: Filter): Filter {
  const onMarkup = keepingMarkup(filter);
  return function (value, ...args) {
    if (!(value instanceof Markup && value.isEscapedText)) {
      return onMarkup.call(this, value, ...args);
    }
    return mapStrings(filter.call(this, value.text, ...args.map(plain)), (text) =>
      Markup.from(text),
    );
  };
}

function onPlainText(filter: Filter): Filter {
  return function (value, ...args) {
    return filter.call(this, plain(value), ...args.map(plain));
  };
}

export const escape: Filter = function (value) {
  const markup = Markup.from(value);
  this.context.memoryLimit.use(markup.html.length);
  return markup;
};

/** Also decodes entities, which Liquid's `strip_html` leaves in place. */
export const stripHtml: Filter = function (value) {
  return decodeHTMLStrict(textOf(builtIn('strip_html').call(this, value)));
};

export const htmlFilters: Record<string, Filter> = {
  ...wrapped(
    `append prepend join array_to_sentence_string json jsonify strip lstrip rstrip
     strip_newlines squish normalize_whitespace remove remove_first remove_last replace
     replace_first replace_last`,
    keepingMarkup,
  ),
  ...wrapped(
    'upcase downcase capitalize truncate truncatewords slice split',
    keepingEntities,
    numberFilters,
  ),
  ...wrapped(
    'size url_encode cgi_escape uri_escape slugify base64_encode sha256 hmac_sha256',
    onPlainText,
  ),
  xml_escape: escape,
  // Escaped here, or a `raw` after it would turn "&lt;script&gt;" into a tag.
  strip_html(value) {
    return escape.call(this, stripHtml.call(this, value));
  },
  escape_once(value) {
    if (value instanceof Markup) return value;
    return new Markup(textOf(builtIn('escape_once').call(this, textOf(value))));
  },
  newline_to_br(value) {
    return new Markup(textOf(builtIn('newline_to_br').call(this, htmlOf(value))));
  },
  default(value, ...args) {
    if (value instanceof Markup && value.html) return value;
    return builtIn('default').call(this, value, ...args);
  },
  raw: (value) => new Markup(textOf(value)),
};
