import { matchLocales } from '../notification/locale.js';
import type { StructuredMessage } from '../notification/message.js';
import { isRecord } from './liquid/render-context.js';
import { TemplatePart, type PartKind } from './template-part.js';
import type { Template, TemplateDefaults } from './template.schema.js';

/** Shaped like a message, with a `TemplatePart` for each string. */
export type Parts = Record<string, unknown>;

export interface CompiledTemplate {
  /** The name of the template that wraps this one. */
  readonly layout?: string;
  readonly defaults?: TemplateDefaults;
  /** The parts at the top level, which serve every language that has none of its own. */
  readonly base: Parts;
  readonly locales: ReadonlyMap<string, Parts>;
  /** Every part, in every language. */
  readonly allParts: readonly TemplatePart[];
  /** The names of the templates that its parts render. */
  readonly partials: readonly string[];
}

const ATTACHMENT_CONTENT = /^email\.attachments\.\d+\.content$/;

/**
 * Throws an `InvalidInputError` that names the part and line of a syntax error. With `isNew`, also
 * rejects mistakes that Liquid tolerates; stored templates skip that check so that they keep
 * rendering.
 */
export function compileTemplate(template: Template, { isNew = false } = {}): CompiledTemplate {
  const { layout, locales = {}, defaults, sample: _sample, ...base } = template;
  const allParts: TemplatePart[] = [];
  const compile = (parts: StructuredMessage, prefix: string) =>
    mapLeaves(parts, (leaf, path) => {
      if (typeof leaf !== 'string' || ATTACHMENT_CONTENT.test(path)) return leaf;
      const part = new TemplatePart(prefix + path, leaf, kindOf(path), isNew);
      allParts.push(part);
      return part;
    }) as Parts;
  return {
    layout,
    defaults,
    base: compile(base, ''),
    locales: new Map(
      Object.entries(locales).map(([tag, parts]) => [tag, compile(parts, `locales.${tag}.`)]),
    ),
    allParts,
    partials: [...new Set(allParts.flatMap((part) => part.partials))],
  };
}

function kindOf(path: string): PartKind {
  const name = path.replace(/^email\./, '');
  return name === 'html' || name === 'markdown' ? name : 'text';
}

/** Merges parts by locale: `de-AT` overrides `de`, which overrides the top level. */
export function partsFor({ base, locales }: CompiledTemplate, locale?: string): Parts {
  return matchLocales(locales.keys(), locale).reduceRight(
    (parts, tag) => overlay(parts, locales.get(tag) ?? {}),
    base,
  );
}

/** The part at a path such as `sms.text`. */
export function partAt(parts: Parts, path: string): TemplatePart | undefined {
  const found = path
    .split('.')
    .reduce<unknown>((holder, key) => (isBranch(holder) ? holder[key] : undefined), parts);
  return found instanceof TemplatePart ? found : undefined;
}

export function mapLeaves(
  value: unknown,
  change: (leaf: unknown, path: string) => unknown,
  path = '',
): unknown {
  const descend = (child: unknown, key: string | number) =>
    mapLeaves(child, change, path ? `${path}.${key}` : String(key));
  if (Array.isArray(value)) return value.map(descend);
  if (!isBranch(value)) return change(value, path);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, descend(item, key)]));
}

/** Objects are merged field by field; anything else in `over` replaces what is under it. */
export function overlay(under: Parts, over: Parts): Parts {
  const merged = presentEntries(over).map(([key, top]): [string, unknown] => {
    const bottom = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isBranch(bottom) && isBranch(top) ? overlay(bottom, top) : top];
  });
  return { ...under, ...Object.fromEntries(merged) };
}

export function presentEntries(record: Parts): [string, unknown][] {
  return Object.entries(record).filter(([, value]) => value !== undefined && value !== null);
}

function isBranch(value: unknown): value is Parts {
  return isRecord(value) && !(value instanceof TemplatePart);
}
