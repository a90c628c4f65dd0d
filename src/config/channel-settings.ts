// Checks that each provider is given in full. Whether its keys are sound is for its strategy to say.
import type {
  EmailOptions,
  PushOptions,
  SmsOptions,
  SmtpOptions,
  TwilioOptions,
} from '../channels/options.js';
import type { SettingName } from './catalog.js';
import { nameAt, type SettingsReader } from './settings-reader.js';

/** These tune a provider, and on their own do not ask for one. */
const TUNING = new Set<SettingName>([
  'SMTP_ALLOW_INSECURE_AUTH',
  'SMTP_MAX_CONNECTIONS',
  'SMTP_RATE',
  'TWILIO_RATE',
]);

export function readEmail(reader: SettingsReader): EmailOptions {
  reader.group(['DKIM_DOMAIN', 'DKIM_SELECTOR', 'DKIM_PRIVATE_KEY']);
  const domainName = reader.get('DKIM_DOMAIN');
  const keySelector = reader.get('DKIM_SELECTOR');
  const privateKey = reader.get('DKIM_PRIVATE_KEY');
  return {
    from: reader.get('EMAIL_FROM'),
    smtp: providerChain(reader, 'SMTP', ['SMTP_URL', 'SMTP_HOST'], readRelay),
    dkim:
      domainName && keySelector && privateKey ? { domainName, keySelector, privateKey } : undefined,
  };
}

export function readSms(reader: SettingsReader): SmsOptions {
  return {
    twilio: providerChain(reader, 'TWILIO', ['TWILIO_ACCOUNT_SID'], readTwilio),
    defaultCountry: reader.get('SMS_DEFAULT_COUNTRY'),
  };
}

export function readPush(reader: SettingsReader): PushOptions {
  return { fcm: readFcm(reader), apns: readApns(reader), webPush: readWebPush(reader) };
}

/** Sends a second, by provider name. */
export function readRates(reader: SettingsReader): Record<string, number> {
  const rates = [
    ...reader.positions('SMTP').map((at) => [nameAt('smtp', at), reader.get('SMTP_RATE', at)]),
    ...reader
      .positions('TWILIO')
      .map((at) => [nameAt('twilio', at), reader.get('TWILIO_RATE', at)]),
    ['fcm', reader.get('FCM_RATE')],
    ['apns', reader.get('APNS_RATE')],
    ['webpush', reader.get('WEB_PUSH_RATE')],
  ];
  return Object.fromEntries(rates.filter(([, rate]) => rate)) as Record<string, number>;
}

/** A provider and its backups. Each is there when one of its `anchors` is given. */
function providerChain<Options>(
  reader: SettingsReader,
  prefix: 'SMTP' | 'TWILIO',
  anchors: SettingName[],
  read: (reader: SettingsReader, position: number) => Options,
): Options[] | undefined {
  const chain: Options[] = [];
  for (const position of reader.positions(prefix)) {
    const options = read(reader, position);
    const first = reader
      .settingsAt(prefix, position)
      .find((setting) => position > 1 || !TUNING.has(setting));
    if (!first) continue;
    reader.needs(first, anchors, position);
    if (position > 1 && !anchors.some((anchor) => reader.has(anchor, position - 1))) {
      const previous = anchors.map((anchor) => nameAt(anchor, position - 1)).join(' or ');
      reader.report(`${nameAt(first, position)} is a backup, but no ${previous} comes before it`);
    }
    chain.push(options);
  }
  return chain.length ? chain : undefined;
}

function readRelay(reader: SettingsReader, at: number): SmtpOptions {
  for (const part of ['SMTP_HOST', 'SMTP_PORT'] as const) {
    if (reader.has('SMTP_URL', at) && reader.has(part, at)) {
      reader.report(`${nameAt('SMTP_URL', at)} and ${nameAt(part, at)} are both set; keep one`);
    }
  }
  const url = reader.get('SMTP_URL', at);
  const { username, password } = url ? new URL(url) : {};
  if (!username) reader.needs('SMTP_PASS', ['SMTP_USER'], at);
  if (!password) reader.needs('SMTP_USER', ['SMTP_PASS'], at);
  if (username && !password) reader.needs('SMTP_URL', ['SMTP_PASS'], at);
  return {
    url,
    host: reader.get('SMTP_HOST', at),
    port: reader.get('SMTP_PORT', at),
    user: reader.get('SMTP_USER', at),
    pass: reader.get('SMTP_PASS', at),
    secure: reader.get('SMTP_SECURE', at),
    ca: reader.get('SMTP_CA', at),
    allowInsecureAuth: reader.get('SMTP_ALLOW_INSECURE_AUTH', at),
    maxConnections: reader.get('SMTP_MAX_CONNECTIONS', at),
  };
}

function readTwilio(reader: SettingsReader, at: number): TwilioOptions {
  reader.needs('TWILIO_ACCOUNT_SID', ['TWILIO_AUTH_TOKEN', 'TWILIO_API_KEY'], at);
  reader.needs('TWILIO_ACCOUNT_SID', ['TWILIO_FROM', 'TWILIO_MESSAGING_SERVICE_SID'], at);
  reader.group(['TWILIO_API_KEY', 'TWILIO_API_SECRET'], [], at);
  return {
    accountSid: reader.get('TWILIO_ACCOUNT_SID', at) ?? '',
    authToken: reader.get('TWILIO_AUTH_TOKEN', at),
    apiKey: reader.get('TWILIO_API_KEY', at),
    apiSecret: reader.get('TWILIO_API_SECRET', at),
    from: reader.get('TWILIO_FROM', at),
    messagingServiceSid: reader.get('TWILIO_MESSAGING_SERVICE_SID', at),
    baseUrl: reader.get('TWILIO_BASE_URL', at),
  };
}

function readFcm(reader: SettingsReader): PushOptions['fcm'] {
  reader.group(['FCM_CREDENTIALS'], ['FCM_BASE_URL']);
  const credentials = reader.get('FCM_CREDENTIALS');
  const baseUrl = reader.get('FCM_BASE_URL');
  return credentials && { credentials, baseUrl };
}

function readApns(reader: SettingsReader): PushOptions['apns'] {
  reader.group(['APNS_KEY', 'APNS_KEY_ID', 'APNS_TEAM_ID', 'APNS_TOPIC'], ['APNS_BASE_URL']);
  const key = reader.get('APNS_KEY');
  const keyId = reader.get('APNS_KEY_ID');
  const teamId = reader.get('APNS_TEAM_ID');
  const topic = reader.get('APNS_TOPIC');
  const baseUrl = reader.get('APNS_BASE_URL');
  return key && keyId && teamId && topic ? { key, keyId, teamId, topic, baseUrl } : undefined;
}

function readWebPush(reader: SettingsReader): PushOptions['webPush'] {
  reader.group(
    ['VAPID_PUBLIC_KEY', 'VAPID_PRIVATE_KEY', 'VAPID_SUBJECT'],
    ['WEB_PUSH_ALLOWED_HOSTS'],
  );
  const publicKey = reader.get('VAPID_PUBLIC_KEY');
  const privateKey = reader.get('VAPID_PRIVATE_KEY');
  const subject = reader.get('VAPID_SUBJECT');
  const allowedHosts = reader.get('WEB_PUSH_ALLOWED_HOSTS');
  return publicKey && privateKey && subject
    ? { publicKey, privateKey, subject, allowedHosts }
    : undefined;
}
