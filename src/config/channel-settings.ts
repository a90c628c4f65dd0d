import type { ChannelOptions, EmailOptions, SmsOptions } from '../channels/options.js';
import type { AnyVendor } from '../channels/vendor.js';
import type { SettingsReader } from './settings-reader.js';
import { positionOf, readVendor, type Line } from './vendor-settings.js';

/** The options of each channel, with those of its vendors, and the providers' send rates. */
export function readChannels(reader: SettingsReader, vendors: readonly AnyVendor[]) {
  const email = readEmail(reader);
  const sms = readSms(reader);
  const lines: Record<string, Line> = {
    email: { setting: 'EMAIL_PROVIDERS', names: email.providers },
    sms: { setting: 'SMS_PROVIDERS', names: sms.providers },
  };
  for (const [channel, line] of Object.entries(lines)) {
    const candidates = vendors.filter((vendor) => vendor.channel === channel);
    checkLine(reader, line, candidates);
  }

  const channels: Record<string, object> = { email, sms };
  const rates: Record<string, number> = {};
  for (const vendor of vendors) {
    const { channel, name, optionsKey = name } = vendor;
    const read = readVendor(reader, vendor, lines[channel]);
    channels[channel] = {
      ...channels[channel],
      ...(read.options && { [optionsKey]: read.options }),
    };
    Object.assign(rates, read.rates);
  }
  return { channels: channels as ChannelOptions, rates };
}

function readEmail(reader: SettingsReader): EmailOptions {
  reader.group(['DKIM_DOMAIN', 'DKIM_SELECTOR', 'DKIM_PRIVATE_KEY']);
  const domainName = reader.get('DKIM_DOMAIN');
  const keySelector = reader.get('DKIM_SELECTOR');
  const privateKey = reader.get('DKIM_PRIVATE_KEY');
  return {
    from: reader.get('EMAIL_FROM'),
    readsBounces: reader.has('BOUNCE_IMAP_URL') || undefined,
    providers: reader.get('EMAIL_PROVIDERS'),
    dkim:
      domainName && keySelector && privateKey ? { domainName, keySelector, privateKey } : undefined,
  };
}

function readSms(reader: SettingsReader): SmsOptions {
  return {
    providers: reader.get('SMS_PROVIDERS'),
    defaultCountry: reader.get('SMS_DEFAULT_COUNTRY'),
    allowedCountries: reader.get('SMS_ALLOWED_COUNTRIES'),
  };
}

function checkLine(reader: SettingsReader, { setting, names = [] }: Line, vendors: AnyVendor[]) {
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
