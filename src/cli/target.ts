import { Connection } from '../client/connection.js';
import type { NotifyClientOptions } from '../client/types.js';
import { readVariables } from '../config/environment.js';
import { GENERAL } from '../config/general-settings.js';
import { SettingsReader } from '../config/settings-reader.js';
import { UsageError } from './report.js';

export interface TargetFlags {
  url?: string;
  key?: string;
}

/** Few retries: a person is waiting, and should hear soon that the service is unreachable. */
const RETRIES = 2;

/** The service that was named, or else the one that `serve` would start in this folder. */
export function targetOf({ url, key }: TargetFlags): NotifyClientOptions {
  // The local admin key is never sent to a service that was named by its URL.
  const { baseUrl, apiKey } = url?.trim() ? { baseUrl: url.trim(), apiKey: '' } : localService();
  const target = { baseUrl, apiKey: key || apiKey, retries: RETRIES };
  try {
    new Connection(target);
  } catch (error) {
    const { message } = error as Error;
    throw new UsageError(message.replace('baseUrl', '--url').replace('apiKey', '--key'));
  }
  return target;
}

function localService() {
  // Read only the general settings, to avoid loading the vendors' code in a client command.
  const settings = new SettingsReader(readVariables(GENERAL), GENERAL);
  const host = settings.get('HOST').replace(/^(0\.0\.0\.0|::)$/, '127.0.0.1');
  const baseUrl = `http://${host.includes(':') ? `[${host}]` : host}:${settings.get('PORT')}`;
  const apiKey = settings.get('ADMIN_KEY')?.[0];
  settings.throwIfInvalid();
  return { baseUrl, apiKey };
}
