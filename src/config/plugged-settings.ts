import type { AnyVendor } from '../channels/vendor.js';
import { parseSettings, SettingsError, type Environment } from './load-settings.js';
import { shareImportsWithPlugins } from './plugin-imports.js';
import { loadProviders } from './plugins.js';
import { GENERAL } from './general-settings.js';
import { SettingsReader } from './settings-reader.js';
import type { Settings } from './settings.js';

/** Like `parseSettings`, but first loads PLUGINS, whose providers define settings of their own. */
export async function settingsWithPlugins(env: Environment): Promise<Settings> {
  const paths = new SettingsReader(env, GENERAL).get('PLUGINS') ?? [];
  if (paths.length > 0) shareImportsWithPlugins();
  let own: AnyVendor[];
  try {
    own = await loadProviders(paths);
  } catch (error) {
    throw new SettingsError([(error as Error).message]);
  }
  return parseSettings(env, own);
}
