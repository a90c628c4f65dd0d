// Lenient JSON accessors, because vendors add, omit and null fields without notice.

export function parseJson(text: Buffer | string | undefined): unknown {
  try {
    return JSON.parse(String(text).replace(/^\uFEFF/, ''));
  } catch {
    return undefined;
  }
}

/** The value at a dotted path such as `mail.tags`. */
export function valueAt(json: unknown, path: string): unknown {
  return path
    .split('.')
    .reduce((value, key) => (Object(value) as Record<string, unknown>)[key], json);
}

/** The string or number at `path` as text, or '' for anything else. */
export function textAt(json: unknown, path: string): string {
  const value = valueAt(json, path);
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

export function listAt(json: unknown, path: string): unknown[] {
  return [valueAt(json, path) ?? []].flat();
}

/** The value of a header in a list of `{name, value}`. */
export function headerAt(json: unknown, path: string, name: string): string {
  const hasName = (header: unknown) => textAt(header, 'name').toLowerCase() === name.toLowerCase();
  return textAt(listAt(json, path).find(hasName), 'value');
}
