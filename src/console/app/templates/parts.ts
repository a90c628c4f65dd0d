type Parts = Record<string, unknown>;

export function isRecord(value: unknown): value is Parts {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value at a path such as `sms.text`. */
export function valueAt(template: unknown, path: string): unknown {
  return path
    .split('.')
    .reduce<unknown>((holder, key) => (isRecord(holder) ? holder[key] : undefined), template);
}

export function textAt(template: unknown, path: string): string {
  const value = valueAt(template, path);
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** A copy with one value changed. An emptied value is removed, and all others stay as they are. */
export function withValue(holder: unknown, path: string, value: unknown): Parts {
  const [key = '', ...rest] = path.split('.');
  const changed: Parts = isRecord(holder) ? { ...holder } : {};
  const next = rest.length > 0 ? withValue(changed[key], rest.join('.'), value) : value;
  const isEmpty = typeof next === 'object' && Object.keys(next ?? {}).length === 0;
  if (next === undefined || next === '' || isEmpty) delete changed[key];
  else changed[key] = next;
  return changed;
}

/** Each value that is neither an object nor a list, by its path. */
export function leavesOf(value: unknown, path = ''): [path: string, value: unknown][] {
  if (typeof value !== 'object' || value === null) return [[path, value]];
  return Object.entries(value).flatMap(([key, child]) =>
    leavesOf(child, path ? `${path}.${key}` : key),
  );
}
