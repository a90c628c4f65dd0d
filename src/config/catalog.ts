import { allVendors, CHANNELS, FAILOVER_CHANNELS } from '../channels/channels.js';
import type { AnyVendor } from '../channels/vendor.js';
import { byVariable, type Definitions } from '../settings/definition.js';
import * as formats from '../settings/formats.js';
import { GENERAL } from './general-settings.js';

/** Every setting, by name. */
export const CATALOG = catalogOf(allVendors());

/** Like `CATALOG`, but includes an opt-in vendor's settings only if `chains` names the vendor. */
export function catalogFor(chains = ''): Definitions {
  const named = chains.toLowerCase().split(/\W+/);
  const optional = allVendors({}, FAILOVER_CHANNELS).filter(({ byDefault }) => !byDefault);
  return catalogOf(
    allVendors().filter((vendor) => !optional.includes(vendor) || named.includes(vendor.name)),
  );
}

function catalogOf(vendors: AnyVendor[]): Definitions {
  const ofChannels = CHANNELS.map(({ settings = {} }) => byVariable(settings));
  return Object.assign({}, GENERAL, ...ofChannels, ...vendors.map(settingsOf)) as Definitions;
}

export function settingsOf(vendor: AnyVendor): Definitions {
  const help = `The most sends a second through ${vendor.title ?? vendor.name}`;
  return {
    ...byVariable(vendor.settings),
    [rateSettingOf(vendor)]: { format: formats.rate, help },
  };
}

export function rateSettingOf({ name, optionsKey = name }: AnyVendor): string {
  return `${optionsKey.replace(/(?=[A-Z])|-/g, '_').toUpperCase()}_RATE`;
}
