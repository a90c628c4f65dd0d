import type { Clock } from '../notification/clock.js';
import type { AnyVendor, OptionsOf } from './vendor.js';
import type { CHAT_VENDORS, EMAIL_VENDORS, SMS_VENDORS } from './vendors.js';

export interface SmtpOptions {
  /** `smtp://user:pass@host:587` or `smtps://…`, in place of the separate fields. */
  url?: string;
  host?: string;
  port?: number;
  user?: string;
  pass?: string;
  /** TLS from the first byte, as on port 465. Otherwise STARTTLS is used. */
  secure?: boolean;
  /** Lets the password travel unencrypted to a relay that is not on loopback. */
  allowInsecureAuth?: boolean;
  /** PEM certificates to trust, for a relay with a private CA. */
  ca?: string;
  maxConnections?: number;
  /** The name to give in EHLO. */
  name?: string;
  /** Logs `user` in with XOAUTH2, in place of `pass`. */
  oauthClientId?: string;
  oauthClientSecret?: string;
  /** Without it, the client logs in as itself. */
  oauthRefreshToken?: string;
  oauthTokenUrl?: string;
  oauthScope?: string;
}

export interface EmailOptions extends Omit<OptionsOf<typeof EMAIL_VENDORS>, 'smtp'> {
  from?: string;
  /** The failover line, such as `['smtp_2', 'smtp']`. Unset, every provider that has options. */
  providers?: string[];
  /** The first is used; the others take over when it fails. */
  smtp?: SmtpOptions[];
  /** Something reads the bounces of plain SMTP, so even sensitive mail waits for one. */
  readsBounces?: boolean;
  dkim?: { domainName: string; keySelector: string; privateKey: string };
}

export interface TwilioOptions {
  accountSid: string;
  /** Also the key that signs Twilio's callbacks. */
  authToken?: string;
  apiKey?: string;
  apiSecret?: string;
  from?: string;
  messagingServiceSid?: string;
  baseUrl?: string;
}

export interface SmsOptions extends Omit<OptionsOf<typeof SMS_VENDORS>, 'twilio'> {
  /** The failover line, such as `['twilio_2', 'twilio']`. Unset, every provider that has options. */
  providers?: string[];
  /** The first is used; the others take over when it fails. */
  twilio?: TwilioOptions[];
  /** ISO 3166 code of the country in which numbers without a + are read. */
  defaultCountry?: string;
  /** ISO 3166 codes. A number in any other country is refused. */
  allowedCountries?: string[];
}

export interface FcmOptions {
  /** A service account: its JSON, parsed or not, or the path of its file. */
  credentials: string | Record<string, unknown>;
  baseUrl?: string;
}

export interface ApnsOptions {
  /** The .p8 key: its PEM text or the path of its file. */
  key: string;
  keyId: string;
  teamId: string;
  topic: string;
  baseUrl?: string;
}

export interface WebPushOptions {
  publicKey: string;
  privateKey: string;
  subject: string;
  /** Replaces the list of known push services. `*.example.com` matches subdomains. */
  allowedHosts?: string[];
}

export interface PushOptions {
  fcm?: FcmOptions;
  apns?: ApnsOptions;
  webPush?: WebPushOptions;
}

export interface SandboxMessage {
  method: string;
  to: string;
  deliveryId: string | null;
  /** `null` for a sensitive notification. */
  content: Record<string, unknown> | null;
  segments?: number;
  encoding?: string;
}

export interface ChannelOptions {
  email?: EmailOptions;
  sms?: SmsOptions;
  push?: PushOptions;
  /** Each of these that is given becomes a method of its name. */
  chat?: OptionsOf<typeof CHAT_VENDORS>;
  /** Vendors of your own. The options of each go under its name in `email` or `sms`. */
  vendors?: AnyVendor[];
  /**
   * `true` catches everything and `false` nothing. Unset, a channel with no provider is caught,
   * except with `NODE_ENV=production`, where it is refused.
   */
  sandbox?: boolean;
  onSandboxMessage?: (message: SandboxMessage) => Promise<void> | void;
  /** Where providers can reach `/receipts/…`. Without it, no receipts are asked for. */
  publicUrl?: string;
  /** The deadline of one attempt at one provider. */
  sendTimeoutMs?: number;
  /** How long a failing provider rests at first. */
  breakerCooldownMs?: number;
  clock?: Clock;
}

export const DEFAULT_SEND_TIMEOUT_MS = 30_000;
