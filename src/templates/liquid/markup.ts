import { Drop } from 'liquidjs';
import { escapeHtml } from '../../channels/html/escape-html.js';
import { textOf } from './output.js';

const CHARACTERS = Object.fromEntries(
  ['&', '<', '>', '"', "'"].map((sign) => [escapeHtml(sign), sign]),
);

/**
 * A string that is already safe HTML. Marking it ensures that each value is escaped exactly once.
 */
export class Markup extends Drop {
  constructor(readonly html: string) {
    super();
  }

  static from(value: unknown): Markup {
    if (value instanceof Markup) return value;
    if (Array.isArray(value)) return new Markup(value.map((item) => htmlOf(item)).join(''));
    return new Markup(escapeHtml(textOf(value)));
  }

  /** With the escaping undone. */
  get text(): string {
    return this.html.replace(/&(amp|lt|gt|#34|#39);/g, (found) => CHARACTERS[found] ?? found);
  }

  /** True if the HTML has no tags, and only the entities that escaping produces. */
  get isEscapedText(): boolean {
    return htmlOf(this.text) === this.html;
  }

  override valueOf(): string {
    return this.html;
  }

  override toString(): string {
    return this.html;
  }
}

export function htmlOf(value: unknown): string {
  return Markup.from(value).html;
}

/** The value as it was before any escaping. */
export function plain(value: unknown): unknown {
  return value instanceof Markup ? value.text : value;
}
