import {
  analyzeSync,
  LiquidError,
  toValueSync,
  UndefinedVariableError,
  type Liquid,
  type Template as Node,
} from 'liquidjs';
import { InvalidInputError } from '../notification/errors.js';
import { ENGINES } from './liquid/engines.js';
import { withoutTagLines } from './liquid/markdown-source.js';
import { BoundedEmitter } from './liquid/output.js';
import { PartialTag } from './liquid/partial-tag.js';
import { RenderContext, type RenderPartial } from './liquid/render-context.js';
import { checkLinks } from './markdown-links.js';
import { checkMisreadings, MAX_QUOTED_LENGTH, reasonOf, syntaxError } from './syntax-error.js';

/** Liquid's parser takes quadratic time in the number of tags. */
const MAX_TAGS = 10_000;

const HINTS = new Map([
  ['unsubscribe_url', '; only a notification with a `category` has one'],
  ['brand.name', '; set BRAND_NAME'],
  ['brand.logoUrl', '; set BRAND_LOGO_URL'],
  ['brand.footer', '; set BRAND_FOOTER'],
]);

export type PartKind = keyof typeof ENGINES;

/** One parsed string of a template, such as its subject. Keeps its path for error messages. */
export class TemplatePart {
  /** The names of the templates that it renders. */
  readonly partials: string[];
  readonly readsBrandField: boolean;
  private readonly engine: Liquid;
  private readonly nodes: Node[];

  constructor(
    readonly path: string,
    source: string,
    readonly kind: PartKind,
    isNew: boolean,
  ) {
    if (source.split(/\{[{%]/, MAX_TAGS + 2).length > MAX_TAGS + 1) {
      throw InvalidInputError.at(path, `At most ${MAX_TAGS} tags`, 'template_limit');
    }
    this.engine = ENGINES[kind];
    const parsed = kind === 'markdown' ? withoutTagLines(source) : source;
    try {
      this.nodes = this.engine.parse(parsed);
    } catch (error) {
      if (!LiquidError.is(error)) throw error;
      throw syntaxError(path, parsed, error);
    }
    if (isNew) checkMisreadings(path, source);
    if (isNew && kind === 'markdown') checkLinks(path, source);
    this.partials = partialsIn(this.nodes);
    this.readsBrandField = /\bbrand(\.\w|\[)/.test(source);
  }

  /** The variables that it reads and does not define, such as `order.id`. */
  variables(): string[] {
    const { globals } = analyzeSync(this.nodes, { partials: false });
    return Object.values(globals).flat().map(String);
  }

  render(
    scope: object,
    parent: RenderContext,
    owner: string,
    renderPartial: RenderPartial,
  ): string {
    const { audience, memoryLimit, renderLimit } = parent;
    const shared = { memoryLimit, renderLimit, liquid: this.engine };
    // A copy, since `increment` writes to the scope.
    const context = new RenderContext(audience, { ...scope }, shared);
    context.renderPartial = renderPartial;
    context.isMarkdown = this.kind === 'markdown';
    const emitter = new BoundedEmitter(context);
    try {
      toValueSync(this.engine.renderer.renderTemplates(this.nodes, context, emitter));
      return emitter.buffer;
    } catch (error) {
      throw explain(error as Error, `the ${owner}'s ${this.path}`);
    }
  }
}

function partialsIn(nodes: Node[]): string[] {
  return nodes.flatMap((node) => {
    if (node instanceof PartialTag) return node.partial;
    return node.children ? partialsIn(toValueSync(node.children(false, true))) : [];
  });
}

function explain(error: Error, part: string): Error {
  // A partial or a layout's content has already explained its own failure.
  if (LiquidError.is(error) && error.originalError instanceof InvalidInputError)
    return error.originalError;
  const reason = reasonOf(error);
  const place = LiquidError.is(error) ? `${part}, line ${lineOf(error)}` : part;

  if (error instanceof UndefinedVariableError) {
    const name = reason.replace('undefined variable: ', '');
    const hint = HINTS.get(name) ?? '';
    const message = `The variable "${name}" is missing, and is used in ${place}${hint}`;
    return InvalidInputError.at(`variables.${name}`, message, 'missing_variable');
  }
  const [, resource] = /^(work|memory|output).* limit exceeded$/.exec(reason) ?? [];
  if (resource) {
    const message = `Rendering went over its ${resource} limit in ${place}`;
    return InvalidInputError.at('template', message, 'template_limit');
  }
  if (!LiquidError.is(error)) return error;
  const tag = error.token.getText().slice(0, MAX_QUOTED_LENGTH);
  return InvalidInputError.at('variables', `In ${place}, ${tag}: ${reason}`, 'invalid_variable');
}

function lineOf(error: LiquidError): number | undefined {
  return error.token.getPosition()[0];
}
