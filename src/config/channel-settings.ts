import type { ChannelDefinition } from '../channels/channel.js';
import { allVendors, CHANNELS, type AllChannelOptions } from '../channels/channels.js';
import type { AnyVendor } from '../channels/vendor.js';
import { membersOf } from '../notification/plugin/values.js';
import { byVariable } from '../settings/definition.js';
import { SettingsReader } from './settings-reader.js';
import { positionOf, readVendor, type FailoverChain } from './vendor-settings.js';

/** Reads each channel's options, including its vendors', and the providers' send rates. */
export function readChannels(reader: SettingsReader, ownVendors?: AnyVendor[]) {
  const channels: Record<string, object> = {};
  const rates: Record<string, number> = {};
  for (const channel of CHANNELS) {
    const { options, chain } = readOwnSettings(reader, channel);
    const vendors = allVendors({ vendors: ownVendors }, [channel]);
    if (chain) checkChain(reader, chain, vendors);
    for (const vendor of vendors) {
      const read = readVendor(reader, vendor, chain);
      if (read.options) options[vendor.optionsKey ?? vendor.name] = read.options;
      Object.assign(rates, read.rates);
    }
    if (channel.settings ?? channel.vendors) channels[channel.name] = options;
  }
  return { channels: channels as AllChannelOptions, rates };
}

function readOwnSettings(general: SettingsReader, channel: ChannelDefinition) {
  const { settings = {} } = channel;
  const reader = general.of(byVariable(settings));
  const values = Object.fromEntries(
    Object.entries(settings).map(([option, { name }]) => [option, reader.get(name)]),
  );
  const chain: FailoverChain | undefined = settings.providers && {
    setting: settings.providers.name,
    names: values.providers as string[] | undefined,
  };
  return { options: membersOf(channel.toOptions?.(values, reader) ?? values), chain };
}

function checkChain(
  reader: SettingsReader,
  { setting, names = [] }: FailoverChain,
  vendors: AnyVendor[],
) {
  const known = vendors.flatMap(({ name, backups }) => (backups ? [name, `${name}_2`] : [name]));
  names.forEach((name, index) => {
    const entry = `${setting} entry ${index + 1}`;
    if (!vendors.some((vendor) => positionOf(vendor, name))) {
      reader.report(`${entry} must be one of ${known.join(', ')}, with commas between entries`);
    } else if (names.indexOf(name) < index) {
      reader.report(`${entry} repeats entry ${names.indexOf(name) + 1}`);
    }
  });
}
