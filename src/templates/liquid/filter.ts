import { filters, type FilterImplOptions } from 'liquidjs';

export type FilterCall = ThisParameterType<Exclude<FilterImplOptions, { raw: boolean }>>;

export type Filter = (this: FilterCall, value: unknown, ...args: unknown[]) => unknown;

export function builtIn(name: string): Filter {
  const filter = filters[name];
  if (!filter) throw new Error(`Liquid has no filter named ${name}`);
  return typeof filter === 'function' ? filter : filter.handler;
}

/** Liquid's filters of these names, or ours where they are `replaced`, each with `wrap` around it. */
export function wrapped(
  names: string,
  wrap: (filter: Filter) => Filter,
  replaced: Record<string, Filter> = {},
): Record<string, Filter> {
  return Object.fromEntries(
    names.split(/\s+/).map((name) => [name, wrap(replaced[name] ?? builtIn(name))]),
  );
}
