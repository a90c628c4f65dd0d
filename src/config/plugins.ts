import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

/** Loads the files in PLUGINS. The default export of each maps names to strategies. */
export async function loadPlugins<Strategy>(paths: string[]): Promise<Record<string, Strategy>> {
  const strategies: Record<string, Strategy> = {};
  for (const path of paths) {
    if (!existsSync(path)) throw new Error(`PLUGINS: there is no file ${path}`);
    const loaded = (await import(pathToFileURL(path).href).catch(({ message }: Error) => {
      throw new Error(`PLUGINS: ${path} did not load: ${message}`);
    })) as { default?: Record<string, Strategy> & { __esModule?: boolean } };
    // TypeScript compiled to CommonJS wraps its default export once more.
    const exported = loaded.default?.__esModule ? loaded.default.default : loaded.default;
    if (typeof exported !== 'object' || exported === null) {
      throw new Error(`PLUGINS: ${path} must have a default export such as { slack: strategy }`);
    }
    for (const [name, strategy] of Object.entries(exported)) {
      if (Object.hasOwn(strategies, name)) throw new Error(`PLUGINS: "${name}" is defined twice`);
      strategies[name] = strategy as Strategy;
    }
  }
  return strategies;
}
