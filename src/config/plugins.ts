import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { defineProvider } from '../channels/define-provider.js';
import type { AnyVendor } from '../channels/vendor.js';

type Definition = Parameters<typeof defineProvider>[0];

/** The strategies in the files of PLUGINS. */
export async function loadPlugins<Strategy>(paths: string[]): Promise<Record<string, Strategy>> {
  const entries = Object.entries(await loadExports(paths));
  return Object.fromEntries(entries.filter(([, each]) => !isProvider(each))) as Record<
    string,
    Strategy
  >;
}

/** The providers in the files of PLUGINS. A provider with no `name` is named after its key. */
export async function loadProviders(paths: string[]): Promise<AnyVendor[]> {
  return Object.entries(await loadExports(paths)).flatMap(([name, each]) =>
    isProvider(each) ? defineProvider({ ...each, name: each.name ?? name.toLowerCase() }) : [],
  );
}

function isProvider(exported: unknown): exported is Omit<Definition, 'name'> & { name?: string } {
  if (typeof exported !== 'object' || exported === null || 'send' in exported) return false;
  return 'channel' in exported || 'create' in exported;
}

/** The default export of each file maps names to strategies and providers. */
async function loadExports(paths: string[]): Promise<Record<string, unknown>> {
  const all: Record<string, unknown> = {};
  for (const path of paths) {
    if (!existsSync(path)) throw new Error(`PLUGINS: there is no file ${path}`);
    const loaded = (await import(pathToFileURL(path).href).catch(({ message }: Error) => {
      throw new Error(`PLUGINS: ${path} did not load: ${message}`);
    })) as { default?: Record<string, unknown> & { __esModule?: boolean } };
    // TypeScript compiled to CommonJS wraps its default export once more.
    const exported = loaded.default?.__esModule ? loaded.default.default : loaded.default;
    if (typeof exported !== 'object' || exported === null) {
      throw new Error(`PLUGINS: ${path} must have a default export such as { slack: strategy }`);
    }
    for (const [name, each] of Object.entries(exported)) {
      if (Object.hasOwn(all, name)) throw new Error(`PLUGINS: "${name}" is defined twice`);
      all[name] = each;
    }
  }
  return all;
}
