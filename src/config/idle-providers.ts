import { accountsOf, failoverChainOf } from '../channels/accounts.js';
import { allVendors, FAILOVER_CHANNELS } from '../channels/channels.js';
import type { AnyVendor } from '../channels/vendor.js';
import { nameAt } from '../settings/definition.js';
import { settingsOf } from './catalog.js';
import type { SettingsError } from './settings-error.js';
import { SettingsReader, type Environment } from './settings-reader.js';
import type { Settings } from './settings.js';

/**
 * Warns of each configured provider that is in no failover chain. This is not an error, since the
 * variables may belong to another program.
 */
export function idleProvidersIn(env: Environment, { channels }: Settings): string[] {
  return FAILOVER_CHANNELS.flatMap((channel) => {
    const vendors = allVendors(channels, [channel]);
    const sending = failoverChainOf(vendors, channels).map(({ context }) => context.name);
    const warn = (variable: string, name: string) =>
      `${variable} is set, but nothing is sent through ${name} until ${channel.settings?.providers?.name} names it`;

    return vendors.flatMap((vendor) => {
      const reader = new SettingsReader(env, settingsOf(vendor), vendor.backups);
      const positions = Math.max(1, accountsOf([vendor], channels).length);
      const unused = Array.from({ length: positions }, (_, index) => index + 1).flatMap(
        (position) => {
          const name = nameAt(vendor.name, position);
          const present = requiredBy(vendor).find((setting) => reader.has(setting, position));
          return present && !sending.includes(name) ? warn(nameAt(present, position), name) : [];
        },
      );
      return [...unused, ...receiptWarningsOf(vendor, env)];
    });
  });
}

function requiredBy({ requires = [], settings }: AnyVendor): string[] {
  return requires.flat().flatMap((option) => settings[option]?.name ?? []);
}

/**
 * Warns of an invalid receipt key. For a vendor in a failover chain that stops startup; for any
 * other it only disables receipts.
 */
function receiptWarningsOf({ name, receipts, settings, byDefault }: AnyVendor, env: Environment) {
  const key = receipts && settings[receipts.options[0]];
  if (!key || byDefault) return [];
  const reader = new SettingsReader(env, { [key.name]: key });
  reader.get(key.name);
  try {
    reader.throwIfInvalid();
    return [];
  } catch (error) {
    return (error as SettingsError).problems.map(
      (problem) => `${problem}, or /receipts/${name} takes nothing`,
    );
  }
}
