import type { Brand } from '../channels/brand.js';
import { bodyHtml } from '../channels/email/markdown/body-html.js';
import { themeOf } from '../channels/email/markdown/theme.js';
import { escapeHtml } from '../channels/html/escape-html.js';
import { literal } from '../channels/markdown/literal.js';
import { parseMarkdown } from '../channels/markdown/parse-markdown.js';
import { plainText } from '../channels/plain-text.js';
import { InvalidInputError } from '../notification/errors.js';
import { partAt, partsFor, type CompiledTemplate } from './compiled-template.js';
import type { RenderContext } from './liquid/render-context.js';
import type { PartKind, TemplatePart } from './template-part.js';

/** The parts of a partial that can serve each kind of part, after one of the very same name. */
const SUBSTITUTES: Record<PartKind, string[]> = {
  html: ['html', 'markdown', 'text'],
  markdown: ['markdown', 'text'],
  text: ['text', 'markdown', 'html'],
};

/** What all parts and partials of one message are rendered with. */
export interface SharedInputs {
  /** The variables that every part sees. */
  scope: object;
  locale?: string;
  partials: ReadonlyMap<string, CompiledTemplate>;
  brand: Brand;
}

/** Renders the parts of one message, and the partials in them, within one set of limits. */
export class PartRenderer {
  constructor(
    private readonly context: RenderContext,
    private readonly shared: SharedInputs,
  ) {}

  /** `path` is where the result goes in the message. `owner` names the template in errors. */
  render(part: TemplatePart, path: string, owner = 'template', given: object = {}): string {
    const { brand, scope: variables } = this.shared;
    // A part that reads no field of `brand` means a variable of the caller's, which may be absent.
    const scope = { ...(part.readsBrandField && { brand }), ...variables, ...given };
    return part.render(scope, this.context, owner, (name, values) =>
      this.partial(name, path, part.kind, values),
    );
  }

  /** Converts a rendered part to another kind. */
  convert(rendered: string, from: PartKind, to: PartKind): string {
    if (from === to) return rendered;
    if (to === 'text') return plainText({ [from]: rendered }) ?? '';
    if (to === 'markdown') return literal(rendered);
    if (from === 'text') return escapeHtml(rendered).replaceAll('\n', '<br>\n');
    return bodyHtml(parseMarkdown(rendered), themeOf(this.shared.brand.color));
  }

  private partial(name: string, path: string, kind: PartKind, given: object): string {
    const { partials, locale } = this.shared;
    const template = partials.get(name);
    const parts = template ? partsFor(template, locale) : {};
    const paths = [...new Set([path, ...SUBSTITUTES[kind]])];
    const part = paths.map((each) => partAt(parts, each)).find(Boolean);
    if (!part) {
      const message = `The partial "${name}" is used in ${path}, and has no ${paths.join(' or ')}`;
      throw InvalidInputError.at('template', message, 'invalid_partial');
    }
    const ownPath = part.kind === kind ? path : part.kind;
    return this.convert(this.render(part, ownPath, `partial "${name}"`, given), part.kind, kind);
  }
}
