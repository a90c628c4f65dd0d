import {
  CaptureTag,
  CaseTag,
  CycleTag,
  EchoTag,
  evalToken,
  Filter,
  Liquid,
  Tag,
  Tokenizer,
  toValueSync,
  TypeGuards,
  Value,
  type Context,
  type Emitter,
  type LiquidOptions,
} from 'liquidjs';
import { equal } from './comparison.js';
import type { Filter as FilterFunction } from './filter.js';
import { formatFilters } from './format-filters.js';
import { escape, htmlFilters, stripHtml } from './html-filters.js';
import { markdownFilters, markdownOf, MarkdownSource } from './markdown-source.js';
import { htmlOf, Markup } from './markup.js';
import { numberFilters } from './number-filters.js';
import { BoundedEmitter } from './output.js';
import { PartialTag } from './partial-tag.js';

type TagArguments = ConstructorParameters<typeof CycleTag>;

const FILE_TAGS = ['include', 'layout', 'block'];
/** `date_to_…` use the machine's zone, and `…_exp` would run a variable's value as code. */
const WITHHELD_FILTERS = /^date_to_|_exp$/;

class FileTag extends Tag {
  constructor(...args: TagArguments) {
    super(...args);
    throw new Error(
      `{% ${this.name} %} is not available, as a template reads no file; use {% render 'name' %}`,
    );
  }

  render(): void {}
}

/**
 * Validates the filters in a `cycle` at parse time; Liquid would look them up only when rendering.
 */
class CheckedCycleTag extends CycleTag {
  constructor(...args: TagArguments) {
    super(...args);
    for (const candidate of this.arguments()) {
      if (TypeGuards.isFilteredValueToken(candidate)) {
        new Value(candidate, this.liquid);
      }
    }
  }
}

/** Makes `when` use our `equal`, since Liquid's `case` bypasses the `==` operator. */
class EqualCaseTag extends CaseTag {
  override *render(context: Context, emitter: Emitter): Generator<unknown, void, unknown> {
    const target = yield this.value.value(context, true);
    const hits = this.branches.filter(({ values }) =>
      values.some((token) => equal(target, toValueSync(evalToken(token, context, true)))),
    );
    const bodies = hits.length > 0 ? hits.map(({ templates }) => templates) : [this.elseTemplates];
    for (const body of bodies) yield this.liquid.renderer.renderTemplates(body, context, emitter);
  }
}

const FINAL_ESCAPE = new Tokenizer('| escape').readFilters();

/**
 * `echo` and `cycle` unwrap markup before escaping, and so would escape it twice. These tags append
 * our own `escape` filter instead, marked `raw` so that Liquid does not escape again.
 */
function escapeWith(engine: Liquid, handler: FilterFunction): void {
  const rawEscape = { raw: true, handler };
  engine.registerFilter('escape', rawEscape);
  engine.registerTag(
    'echo',
    class extends EchoTag {
      constructor(...args: TagArguments) {
        super(...args);
        const filters = FINAL_ESCAPE.map((token) => new Filter(token, rawEscape, this.liquid));
        for (const value of this.arguments()) {
          if (value instanceof Value) value.filters.push(...filters);
        }
      }
    },
  );
  engine.registerTag(
    'cycle',
    class extends CheckedCycleTag {
      constructor(...args: TagArguments) {
        super(...args);
        for (const candidate of this.arguments()) {
          if (TypeGuards.isFilteredValueToken(candidate)) candidate.filters.push(...FINAL_ESCAPE);
        }
      }
    },
  );
}

function captureAs(wrap: (captured: string) => unknown): typeof CaptureTag {
  return class extends CaptureTag {
    override *render(context: Context): Generator<unknown, void, string> {
      const emitter = new BoundedEmitter(context);
      yield this.liquid.renderer.renderTemplates(this.templates, context, emitter);
      Object.assign(context.bottom(), { [this.variable]: wrap(emitter.buffer) });
    }
  };
}

function createEngine(options: LiquidOptions, wrapCapture: (captured: string) => unknown): Liquid {
  // `lenientIf` is on in the render context alone. `if` and `default` read it there and `assign`
  // here, so an `assign` cannot turn a missing variable into a blank.
  const engine = new Liquid({ ...options, strictFilters: true, lenientIf: false });
  for (const name of Object.keys(engine.filters)) {
    if (WITHHELD_FILTERS.test(name)) engine.unregisterFilter(name);
  }
  Object.assign(engine.filters, formatFilters, numberFilters, { strip_html: stripHtml });
  for (const name of FILE_TAGS) engine.registerTag(name, FileTag);
  engine.registerTag('render', PartialTag);
  engine.registerTag('case', EqualCaseTag);
  engine.registerTag('cycle', CheckedCycleTag);
  engine.registerTag('capture', captureAs(wrapCapture));
  return engine;
}

const text = createEngine({}, (captured) => captured);

const html = createEngine({ outputEscape: htmlOf }, (captured) => new Markup(captured));
Object.assign(html.filters, htmlFilters);
escapeWith(html, escape);

const markdown = createEngine(
  { outputEscape: markdownOf },
  (captured) => new MarkdownSource(captured),
);
Object.assign(markdown.filters, markdownFilters);
escapeWith(markdown, markdownOf);

/** An engine for each kind of part. They differ in how a variable's value is kept as text. */
export const ENGINES = { text, html, markdown };
