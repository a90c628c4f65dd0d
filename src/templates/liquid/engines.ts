import {
  CaptureTag,
  CycleTag,
  Liquid,
  Tag,
  TypeGuards,
  Value,
  type Context,
  type FilteredValueToken,
  type LiquidOptions,
} from 'liquidjs';
import { formatFilters } from './format-filters.js';
import { htmlFilters } from './html-filters.js';
import { htmlOf, Markup } from './markup.js';
import { BoundedEmitter } from './output.js';

const FILE_TAGS = ['include', 'render', 'layout', 'block'];
/** `date_to_…` use the machine's zone, and `…_exp` would run a variable's value as code. */
const WITHHELD_FILTERS = /^date_to_|_exp$/;

class FileTag extends Tag {
  constructor(...args: ConstructorParameters<typeof CycleTag>) {
    super(...args);
    throw new Error(`{% ${this.name} %} is not available, as a template reads no file`);
  }

  render(): void {}
}

/** Liquid looks up the filters in a `cycle` only when it runs, which is too late to refuse them. */
class CheckedCycleTag extends CycleTag {
  constructor(...args: ConstructorParameters<typeof CycleTag>) {
    super(...args);
    for (const candidate of this.arguments()) {
      if (TypeGuards.isFilteredValueToken(candidate)) {
        new Value(candidate as FilteredValueToken, this.liquid);
      }
    }
  }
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
  Object.assign(engine.filters, formatFilters);
  for (const name of FILE_TAGS) engine.registerTag(name, FileTag);
  engine.registerTag('cycle', CheckedCycleTag);
  engine.registerTag('capture', captureAs(wrapCapture));
  return engine;
}

export const textEngine = createEngine({}, (text) => text);

export const htmlEngine = createEngine({ outputEscape: htmlOf }, (html) => new Markup(html));
Object.assign(htmlEngine.filters, htmlFilters);
