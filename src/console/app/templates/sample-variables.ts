import { isRecord, leavesOf, textAt, valueAt } from './parts.js';
import { argumentOf, fill, sampleOf, type Values } from './sample-values.js';
import { bodyOf, findTemplate } from './template-api.js';

/** What a name stands for where it is not a variable: a path in the sample, or nothing to supply. */
type Scope = Map<string, string[] | undefined>;

const TAG = /\{\{-?([^{}]*?)-?\}\}|\{%-?\s*(\w+)([^{}]*?)-?%\}/g;
const UNPARSED = /\{%-?\s*(raw|comment)\s*-?%\}[^]*?\{%-?\s*end\1\s*-?%\}/g;
const QUOTED = /"[^"]*"|'[^']*'/g;
/** A variable's path. A name before a colon is a filter's or an argument's. */
const PATH = /(?<![\w.-])[a-z_][\w-]*(?:\.[\w-]+|\[\d+\])*(?![\w.[-]|\s*:)/gi;
const NOT_VARIABLES =
  'user brand unsubscribe_url preferences_url forloop true false nil null empty blank and or not contains';
const CONDITIONS = ['if', 'elsif', 'unless', 'case', 'when'];

/** A first guess at the variables that a template, its layout and their partials need. */
export async function guessSample(template: object, signal?: AbortSignal): Promise<Values> {
  const guess = new SampleGuess(signal);
  await guess.read(template, new Map());
  await guess.readStored(textAt(template, 'layout'), new Map([['content', undefined]]));
  if (!valueAt(template, 'defaults.digest')) return guess.values;
  // A digest's sample is the variables of one request, which the service makes its only item.
  const { items, count: _count, ...others } = guess.values;
  const [item]: unknown[] = Array.isArray(items) ? items : [];
  return { ...others, ...(isRecord(item) && item) };
}

class SampleGuess {
  readonly values: Values = {};
  private readonly seen = new Set<string>();

  constructor(private readonly signal?: AbortSignal) {}

  async read(template: object, given: Scope): Promise<void> {
    for (const [path, source] of leavesOf(template)) {
      if (typeof source !== 'string' || /^(sample|defaults)\./.test(path)) continue;
      const scope = new Map(given);
      for (const [, output, tag = '', rest = ''] of source.replace(UNPARSED, '').matchAll(TAG)) {
        if (output !== undefined) this.output(output, scope);
        else if (tag === 'render') await this.partial(rest, scope);
        else this.tag(tag, rest, scope);
      }
    }
  }

  /** Each use is read once, which also ends a cycle of partials. */
  async readStored(name: string, scope: Scope): Promise<void> {
    const use = JSON.stringify([name, [...scope.keys()]]);
    if (!/^[a-z\d][\w.-]*$/i.test(name) || this.seen.has(use)) return;
    this.seen.add(use);
    const stored = await findTemplate(name, this.signal);
    if (stored) await this.read(bodyOf(stored), scope);
  }

  private tag(tag: string, rest: string, scope: Scope): void {
    const [, local = '', expression = ''] = /^\s*([\w-]+)\s*(?:=|in\s)?([^]*)/.exec(rest) ?? [];
    if (tag === 'echo') this.output(rest, scope);
    if (tag === 'capture') scope.set(local, undefined);
    if (tag === 'assign') {
      this.output(expression, scope);
      scope.set(local, expression.includes('|') ? undefined : firstPath(expression, scope));
    }
    if (tag === 'for') scope.set(local, this.itemOf(expression, scope));
    if (CONDITIONS.includes(tag)) {
      for (const path of pathsIn(rest, scope))
        fill(this.values, path, /[<>]/.test(rest) ? 42 : true);
    }
  }

  private output(expression: string, scope: Scope): void {
    const [head = '', ...filters] = expression.replace(QUOTED, '""').split('|');
    const nameOf = (filter = '') => /\w+/.exec(filter)?.[0] ?? '';
    for (const path of pathsIn(head, scope)) {
      fill(this.values, path, sampleOf(lastName(path), nameOf(filters[0])));
    }
    for (const filter of filters) {
      for (const path of pathsIn(filter.replace(/^\s*\w+\s*:?/, ''), scope)) {
        fill(this.values, path, argumentOf(lastName(path), nameOf(filter)));
      }
    }
  }

  private async partial(rest: string, scope: Scope): Promise<void> {
    const [, name = '', args = ''] = /^\s*['"]([^'"]+)['"]([^]*)/.exec(rest) ?? [];
    const [, keyword, bound = '', alias = name] =
      /^\s*(with|for)\s+([^\s,]+)(?:\s+as\s+([\w-]+))?/.exec(args) ?? [];
    const given: Scope = new Map();
    if (keyword)
      given.set(alias, keyword === 'for' ? this.itemOf(bound, scope) : firstPath(bound, scope));
    for (const [, key = '', value = ''] of args
      .replace(QUOTED, '""')
      .matchAll(/([\w-]+)\s*:\s*([^\s,]+)/g)) {
      given.set(key, firstPath(value, scope));
    }
    await this.readStored(name, given);
    for (const path of given.values()) if (path) fill(this.values, path, sampleOf(lastName(path)));
  }

  /** Makes a list of one item, and returns that item's path. */
  private itemOf(expression: string, scope: Scope): string[] | undefined {
    const list = expression.trim().startsWith('(') ? undefined : firstPath(expression, scope);
    if (list) fill(this.values, [...list, '0'], true);
    return list && [...list, '0'];
  }
}

function pathsIn(expression: string, scope: Scope): string[][] {
  return (expression.replace(QUOTED, '""').match(PATH) ?? []).flatMap((text) => {
    const indexed = text.replace(/\.(first|last)(?=\.|$)/g, '.0').replace(/\.size$/, '.0');
    const [root = '', ...rest] = indexed.split(/[.[\]]+/).filter(Boolean);
    // The sample user has no `data`, and a sample's `user` is merged over the profile.
    const isSupplied = NOT_VARIABLES.split(' ').includes(root) && !text.startsWith('user.data');
    const base = scope.has(root) ? scope.get(root) : !isSupplied && [root];
    return base ? [[...base, ...rest]] : [];
  });
}

function firstPath(expression: string, scope: Scope): string[] | undefined {
  return pathsIn(expression.trim().split(/\s/)[0] ?? '', scope)[0];
}

function lastName(path: string[]): string {
  return path.findLast((key) => !/^\d+$/.test(key)) ?? '';
}
