type Values = Record<string, unknown>;

const TAG =
  /\{\{-?\s*(?<printed>[a-z_][\w.-]*)(?<filters>[^{}]*)|\{%-?\s*(?:for\s+(?<item>\w+)\s+in\s+(?<list>[a-z_][\w.]*)|(?:assign|capture)\s+(?<local>\w+))/gi;
const BUILT_IN = ['user', 'unsubscribe_url', 'forloop', 'true', 'false', 'nil'];

/** A first guess, as JSON, at the variables that a template needs. The user can then edit it. */
export function sampleVariables(source: string): string {
  const variables: Values = {};
  /** What a name stands for, where it is not a variable: a loop's item, or nothing to supply. */
  const scopes = new Map<string, string[] | undefined>(BUILT_IN.map((name) => [name, undefined]));
  const resolve = (path: string) => {
    const [root = '', ...rest] = path.split('.');
    const base = scopes.has(root) ? scopes.get(root) : [root];
    return base && [...base, ...rest];
  };

  for (const { groups = {} } of source.matchAll(TAG)) {
    const { printed, filters = '', item, list, local } = groups;
    if (local) scopes.set(local, undefined);
    if (item && list) {
      const path = resolve(`${list}.0`);
      if (path) fill(variables, path, 'item');
      scopes.set(item, path);
    }
    const path = printed && resolve(printed);
    if (path) fill(variables, path, sampleOf(printed, filters));
  }
  return JSON.stringify(variables, null, 2);
}

function fill(holder: Values, [key = '', ...rest]: string[], value: unknown): void {
  if (key === '__proto__') return;
  const existing = Object.hasOwn(holder, key) ? holder[key] : undefined;
  if (rest.length === 0) {
    holder[key] = existing ?? value;
    return;
  }
  if (typeof existing !== 'object') holder[key] = rest[0] === '0' ? [] : {};
  fill(holder[key] as Values, rest, value);
}

function sampleOf(path: string, filters: string): unknown {
  const name = path.slice(path.lastIndexOf('.') + 1);
  if (/\|\s*(date|time|datetime)\b/.test(filters)) return '2030-03-01T09:30:00Z';
  if (/\|\s*(currency|number|percent|plus|minus|times|divided_by|round)/.test(filters)) return 42;
  if (/(^|_)(id|count|quantity)$/.test(name)) return 42;
  if (/(url|link)$/i.test(name)) return 'https://example.com';
  return name === 'name' ? 'Ada' : `[${name}]`;
}
