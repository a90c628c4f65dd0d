import {
  evalToken,
  Hash,
  Tag,
  toValue,
  TypeGuards,
  type Context,
  type Emitter,
  type RenderTag,
  type ValueToken,
} from 'liquidjs';
import type { RenderContext } from './render-context.js';

interface Binding {
  keyword: 'with' | 'for';
  value: ValueToken;
  alias: string;
}

/**
 * `{% render 'name' %}`, with Liquid's `with … as`, `for … as` and `key: value` arguments. Liquid's
 * own tag reads files, and lets a variable choose one.
 */
export class PartialTag extends Tag {
  readonly partial: string;
  private readonly binding?: Binding;
  private readonly hash: Hash;

  constructor(...args: ConstructorParameters<typeof RenderTag>) {
    super(args[0], args[1], args[2]);
    const name = this.tokenizer.readValue();
    if (!TypeGuards.isQuotedToken(name) || !name.content.trim()) {
      throw new Error("Name a stored template in quotes, as in {% render 'footer' %}");
    }
    this.partial = name.content.trim().toLowerCase();
    this.binding = this.readBinding();
    this.hash = new Hash(this.tokenizer);
  }

  *render(context: Context, emitter: Emitter): Generator<unknown, void, unknown> {
    const { renderPartial, isMarkdown } = context as RenderContext;
    const given = (yield this.hash.render(context)) as object;
    const write = (bound: object) =>
      emitter.write(renderPartial?.(this.partial, { ...given, ...bound }));
    if (!this.binding) return write({});

    const { keyword, alias } = this.binding;
    const value = yield evalToken(this.binding.value, context);
    if (keyword === 'with') return write({ [alias]: value });
    const items: unknown = toValue(value);
    if (!Array.isArray(items)) throw new Error('the value after "for" is not a list');
    // A partial's file loses its last line break, and a table's rows or a list's items need theirs.
    const isOwnLine = isMarkdown && /^\n?$/.test(emitter.buffer.slice(-1));
    for (const [index, item] of (items as unknown[]).entries()) {
      write({ [alias]: item, forloop: loopAt(index, items.length) });
      if (isOwnLine && !emitter.buffer.endsWith('\n')) emitter.write('\n');
    }
  }

  /** The values that Liquid's static analysis looks into. */
  *arguments(): Generator<ValueToken> {
    if (this.binding) yield this.binding.value;
    yield* Object.values(this.hash.hash).filter(TypeGuards.isValueToken);
  }

  private readBinding(): Binding | undefined {
    const { tokenizer } = this;
    const keyword = /^\s*(with|for)\s+[^\s:]/.exec(tokenizer.remaining())?.[1];
    if (keyword !== 'with' && keyword !== 'for') return undefined;
    tokenizer.readIdentifier();
    const value = tokenizer.readValueOrThrow();
    if (!/^\s*as\s/.test(tokenizer.remaining())) return { keyword, value, alias: this.partial };
    tokenizer.readIdentifier();
    return { keyword, value, alias: tokenizer.readIdentifier().content };
  }
}

function loopAt(index0: number, length: number) {
  const rindex = length - index0;
  return {
    length,
    index: index0 + 1,
    index0,
    rindex,
    rindex0: rindex - 1,
    first: index0 === 0,
    last: rindex === 1,
  };
}
