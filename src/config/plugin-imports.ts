import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { fileURLToPath } from 'node:url';
import * as hooks from './plugin-imports.hooks.js';

/**
 * From now on `nest-notify` and `@nestjs/common` are this process's own, wherever the file that asks
 * for them sits. A plugin's folder may have no copy, an unbuilt one, or one with other DI tokens.
 */
export function shareImportsWithPlugins(): void {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const { name, exports } = JSON.parse(manifest) as { name: string; exports: object };
  const specifiers = [
    ...Object.keys(exports).map((path) => name + path.slice(1)),
    '@nestjs/common',
  ];
  const urls = new Map(specifiers.map((specifier) => [specifier, import.meta.resolve(specifier)]));

  const { registerHooks } = Module as { registerHooks?: (given: object) => void };
  if (registerHooks) {
    hooks.initialize(urls);
    return registerHooks({ resolve: hooks.resolve });
  }
  // Before Node 22.15, hooks run in a thread of their own and do not see `require`.
  Module.register('./plugin-imports.hooks.js', import.meta.url, { data: urls });
  const modules: { require: (this: Module, id: string) => unknown } = Module.prototype;
  const { require } = modules;
  modules.require = function (id) {
    const url = urls.get(id);
    return require.call(this, url ? fileURLToPath(url) : id);
  };
}
