import { filters, type FilterImplOptions } from 'liquidjs';

export type FilterCall = ThisParameterType<Exclude<FilterImplOptions, { raw: boolean }>>;

export type Filter = (this: FilterCall, value: unknown, ...args: unknown[]) => unknown;

export function builtIn(name: string): Filter {
  const filter = filters[name];
  if (!filter) throw new Error(`Liquid has no filter named ${name}`);
  return typeof filter === 'function' ? filter : filter.handler;
}

/** Applies `wrap` to each named filter, taken from `replaced` or else from Liquid's built-ins. */
export function wrapped(
  names: string,
  wrap: (filter: Filter) => Filter,
  replaced: Record<string, Filter> = {},
): Record<string, Filter> {
  return Object.fromEntries(
    names.split(/\s+/).map((name) => [name, wrap(replaced[name] ?? builtIn(name))]),
  );
}
