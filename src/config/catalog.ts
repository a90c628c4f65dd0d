import type { AnyVendor } from '../channels/vendor.js';
import { VENDORS } from '../channels/vendors.js';
import type { Definitions } from '../settings/definition.js';
import * as formats from '../settings/formats.js';
import { GENERAL } from './sections.js';

/** Every setting, by name. */
export const CATALOG: Definitions = Object.assign({}, GENERAL, ...VENDORS.map(settingsOf));

/** The same, less the settings of email and SMS vendors that these lines would not use. */
export function catalogFor(lines = ''): Definitions {
  const named = lines.toLowerCase().split(/\W+/);
  const used = VENDORS.filter(
    ({ name, channel, byDefault }) =>
      byDefault || named.includes(name) || !['email', 'sms'].includes(channel),
  );
  return Object.assign({}, GENERAL, ...used.map(settingsOf)) as Definitions;
}

export function settingsOf(vendor: AnyVendor): Definitions {
  const help = `The most sends a second through ${vendor.title ?? vendor.name}`;
  return {
    ...Object.fromEntries(Object.values(vendor.settings).map((each) => [each.name, each])),
    [rateSettingOf(vendor)]: { format: formats.rate, help },
  };
}

export function rateSettingOf({ name, optionsKey = name }: AnyVendor): string {
  return `${optionsKey.replace(/(?=[A-Z])|-/g, '_').toUpperCase()}_RATE`;
}
