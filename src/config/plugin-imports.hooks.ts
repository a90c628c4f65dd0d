// Node's module hooks, for plugin-imports.ts. They may be loaded in another thread.
import type { ResolveHook } from 'node:module';

let shared = new Map<string, string>();

export function initialize(urls: Map<string, string>): void {
  shared = urls;
}

export const resolve: ResolveHook = (specifier, context, next) => {
  const url = shared.get(specifier);
  return url ? { url, shortCircuit: true } : next(specifier, context);
};
