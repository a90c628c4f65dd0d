// Reads a vendor's settings and checks that they are complete. The vendor validates the
// credentials.
import type { AnyVendor } from '../channels/vendor.js';
import { nameAt, type Definitions } from '../settings/definition.js';
import { rateSettingOf, settingsOf } from './catalog.js';
import type { SettingsReader } from './settings-reader.js';

/** A channel's `…_PROVIDERS` setting. `names` is undefined if the setting is unset. */
export interface FailoverChain {
  setting: string;
  names?: string[];
}

export interface VendorSettings {
  /** The vendor's library options, or undefined if it is not configured. */
  options?: object;
  /** Sends a second, by provider name. */
  rates: Record<string, number>;
}

type Reader = SettingsReader<Definitions>;

export function readVendor(
  general: SettingsReader,
  vendor: AnyVendor,
  chain?: FailoverChain,
): VendorSettings {
  const named = (chain?.names ?? []).flatMap((name) => positionOf(vendor, name) ?? []);
  if (chain && !vendor.byDefault && named.length === 0) return readReceiptsOnly(general, vendor);

  const reader = general.of(settingsOf(vendor), vendor.backups);
  const accounts: object[] = [];
  const rates: Record<string, number> = {};
  for (const position of [...new Set([...reader.positions(), ...named])].sort((a, b) => a - b)) {
    const name = nameAt(vendor.name, position);
    const options = readOptions(reader, vendor, Object.keys(vendor.settings), position);
    const rate = reader.get(rateSettingOf(vendor), position);
    if (rate) rates[name] = rate as number;

    const cause =
      firstGiven(reader, vendor, position) ??
      (named.includes(position) && `${name} in ${chain?.setting}`);
    if (!cause) continue;
    checkAccount(reader, vendor, position, cause);
    vendor.check?.(options, {
      needs: (setting, alternatives) => reader.needs(setting, alternatives, position),
      group: (settings) => reader.group(settings, [], position),
      excludes: (setting, conflicting) => reader.excludes(setting, conflicting, position),
    });
    accounts.push(options);
  }
  return { options: vendor.backups && accounts.length ? accounts : accounts[0], rates };
}

/** Returns 1 for `smtp`, 2 for `smtp_2`, and undefined for another vendor's provider. */
export function positionOf({ name, backups }: AnyVendor, provider: string): number | undefined {
  if (provider === name) return 1;
  const position = Number(provider.slice(name.length + 1));
  return backups && position > 1 && provider === nameAt(name, position) ? position : undefined;
}

/**
 * Reads only the receipt settings of a vendor that is in no failover chain. Its variables may
 * belong to another program, so they neither enable sending nor stop startup.
 */
function readReceiptsOnly(general: SettingsReader, vendor: AnyVendor): VendorSettings {
  const wanted = [...(vendor.receipts?.options ?? [])];
  const settings = Object.entries(vendor.settings).filter(([option]) => wanted.includes(option));
  const reader = general.lenient(Object.fromEntries(settings.map(([, each]) => [each.name, each])));
  const options = readOptions(reader, vendor, wanted, 1);
  return { options: options[wanted[0] ?? ''] ? options : undefined, rates: {} };
}

function readOptions(reader: Reader, vendor: AnyVendor, options: string[], position: number) {
  return Object.fromEntries(
    options.map((option) => [option, reader.get(settingFor(vendor, option), position)]),
  );
}

/** The first variable whose presence enables the provider at this position. */
function firstGiven(reader: Reader, vendor: AnyVendor, position: number): string | undefined {
  const asking =
    position > 1
      ? Object.keys(settingsOf(vendor))
      : Object.values(vendor.settings)
          .filter((setting) => !setting.tuning && setting.default === undefined)
          .map(({ name }) => name);
  const first = asking.find((setting) => reader.has(setting, position));
  return first && nameAt(first, position);
}

function checkAccount(reader: Reader, vendor: AnyVendor, position: number, cause: string): void {
  const required = (vendor.requires ?? []).map((alternatives) =>
    [alternatives].flat().map((option) => settingFor(vendor, option)),
  );
  for (const alternatives of required) reader.demand(alternatives, cause, position);

  const [anchors = []] = required;
  if (position > 1 && !anchors.some((anchor) => reader.has(anchor, position - 1))) {
    const previous = anchors.map((anchor) => nameAt(anchor, position - 1)).join(' or ');
    reader.report(`${cause} is a backup, but no ${previous} comes before it`);
  }
}

function settingFor(vendor: AnyVendor, option: string): string {
  const setting = vendor.settings[option];
  if (!setting) throw new Error(`The provider ${vendor.name} has no setting for "${option}"`);
  return setting.name;
}
