import {
  LiquidError,
  toValueSync,
  UndefinedVariableError,
  type Liquid,
  type Template as Node,
} from 'liquidjs';
import { InvalidInputError } from '../notification/errors.js';
import { htmlEngine, textEngine } from './liquid/engines.js';
import { BoundedEmitter } from './liquid/output.js';
import { RenderContext } from './liquid/render-context.js';
import { checkMisreadings, MAX_QUOTED_LENGTH, reasonOf, syntaxError } from './syntax-error.js';

/** Liquid's parser takes quadratic time in the number of tags. */
const MAX_TAGS = 10_000;

/** One parsed string of a template, such as its subject. Keeps its path for error messages. */
export class TemplatePart {
  private readonly engine: Liquid;
  private readonly nodes: Node[];

  constructor(
    private readonly path: string,
    source: string,
    kind: 'html' | 'text',
    isNew: boolean,
  ) {
    if (source.split(/\{[{%]/, MAX_TAGS + 2).length > MAX_TAGS + 1) {
      throw InvalidInputError.at(path, `At most ${MAX_TAGS} tags`, 'template_limit');
    }
    this.engine = kind === 'html' ? htmlEngine : textEngine;
    try {
      this.nodes = this.engine.parse(source);
    } catch (error) {
      if (!LiquidError.is(error)) throw error;
      throw syntaxError(path, source, error);
    }
    if (isNew) checkMisreadings(path, source);
  }

  render(scope: object, parent: RenderContext, owner: 'template' | 'layout' = 'template'): string {
    const { audience, memoryLimit, renderLimit } = parent;
    const shared = { memoryLimit, renderLimit, liquid: this.engine };
    // A copy, since `increment` writes to the scope.
    const context = new RenderContext(audience, { ...scope }, shared);
    const emitter = new BoundedEmitter(context);
    try {
      toValueSync(this.engine.renderer.renderTemplates(this.nodes, context, emitter));
      return emitter.buffer;
    } catch (error) {
      throw explain(error as Error, `the ${owner}'s ${this.path}`);
    }
  }
}

function explain(error: Error, part: string): Error {
  const reason = reasonOf(error);
  const place = LiquidError.is(error) ? `${part}, line ${lineOf(error)}` : part;

  if (error instanceof UndefinedVariableError) {
    const name = reason.replace('undefined variable: ', '');
    const hint =
      name === 'unsubscribe_url' ? '; only a notification with a `category` has one' : '';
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
