import type { AnyVendor } from '../channels/vendor.js';
import { VENDORS } from '../channels/vendors.js';
import type { Definitions } from '../settings/definition.js';
import * as formats from '../settings/formats.js';
import { ACCESS } from './sections/access.js';
import { DELIVERY } from './sections/delivery.js';
import { EMAIL } from './sections/email.js';
import { INTEGRATIONS } from './sections/integrations.js';
import { SERVICE } from './sections/service.js';
import { SMS } from './sections/sms.js';
import { STORAGE } from './sections/storage.js';

export interface Section {
  title: string;
  help?: string;
  settings: Definitions;
  /** The vendors of this channel follow the section. */
  channel?: string;
}

/** In the order of the manual. After a change to any setting, run `npm run settings`. */
export const SECTIONS: Section[] = [
  { title: 'Service', settings: SERVICE },
  { title: 'Storage', settings: STORAGE },
  { title: 'Keys and limits', settings: ACCESS },
  { title: 'Email', settings: EMAIL, channel: 'email' },
  { title: 'SMS', settings: SMS, channel: 'sms' },
  { title: 'Push', settings: {}, channel: 'push' },
  {
    title: 'Delivery',
    help: "A provider's `_RATE` holds across all replicas and may be a fraction: `0.5` is one send in two seconds. Unset, there is no limit.",
    settings: DELIVERY,
  },
  { title: 'Integrations', settings: INTEGRATIONS },
];

/** The settings that belong to no vendor. */
export const GENERAL = {
  ...SERVICE,
  ...STORAGE,
  ...ACCESS,
  ...EMAIL,
  ...SMS,
  ...DELIVERY,
  ...INTEGRATIONS,
};

/** Every setting, by name. */
export const CATALOG: Definitions = Object.assign({}, GENERAL, ...VENDORS.map(settingsOf));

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

export interface Variable {
  setting: string;
  /** The number of a backup provider. */
  position?: number;
  fromFile: boolean;
}

/** What an environment variable such as `SMTP_PASS_2_FILE` stands for, if it is one of these. */
export function identify(variable: string, known = CATALOG): Variable | undefined {
  const [, setting = '', before, digits, after] =
    /^(.+?)(_FILE)?(?:_(\d+)(_FILE)?)?$/.exec(variable) ?? [];
  if (!Object.hasOwn(known, setting)) return undefined;
  return {
    setting,
    position: digits === undefined ? undefined : Number(digits),
    fromFile: Boolean(before ?? after),
  };
}
