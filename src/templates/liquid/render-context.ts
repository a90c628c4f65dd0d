import { Context, defaultOptions, Drop, toValue, type Liquid, type Scope } from 'liquidjs';
import { operators } from './comparison.js';
import { MarkdownSource } from './markdown-source.js';
import { plain } from './markup.js';
import { WorkLimit } from './work-limit.js';

/** Shared by all parts of one message. Liquid counts memory in characters and list items. */
const MEMORY_LIMIT = 16_000_000;

const OPTIONS = {
  ...defaultOptions,
  memoryLimit: MEMORY_LIMIT,
  operators,
  strictVariables: true,
  lenientIf: true,
};

/** The recipient's locale and zone, and the current time: the only inputs to formatting. */
export interface Audience {
  locale: string;
  timeZone: string;
  now: number;
  /** True to make the format filters prefer GSM-7 characters, which keep an SMS cheap. */
  gsm?: boolean;
}

/** Renders a stored template with these values, as the same kind of part as the one that uses it. */
export type RenderPartial = (name: string, values: object) => string;

export class RenderContext extends Context {
  renderPartial?: RenderPartial;
  isMarkdown = false;

  /** A child context shares the work and memory limits of its `parent`. */
  constructor(
    readonly audience: Audience,
    scope: object = {},
    parent?: Pick<Context, 'memoryLimit' | 'renderLimit'> & { liquid?: Liquid },
  ) {
    super(scope, OPTIONS, { sync: true }, parent);
    if (!parent) this.renderLimit = new WorkLimit() as unknown as Context['renderLimit'];
  }

  /**
   * Filters such as `where` evaluate each item in a spawned context, and an item may lack the
   * field.
   */
  override spawn(scope = {}): RenderContext {
    const child = new RenderContext(this.audience, scope, this);
    child.strictVariables = false;
    return child;
  }

  override readProperty(owner: Scope, key: string | number | Drop): unknown {
    const target = (owner instanceof MarkdownSource ? owner.valueOf() : plain(owner)) as
      Scope | null | undefined;
    if (target === null || target === undefined) return undefined;
    const name = String(toValue(key));
    // Liquid lets a template reach the prototype of its own objects, such as `forloop`.
    if (target instanceof Drop && name in Drop.prototype) return undefined;
    // Liquid would resolve a missing `shirt.size` to the number of fields.
    if (name === 'size' && isRecord(target) && !Object.hasOwn(target, name)) return undefined;
    return super.readProperty(target, key) ?? undefined;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
