import type { KeyObject } from 'node:crypto';
import type { Clock } from '../../../notification/clock.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { deviceAddress, type TokenDevice } from '../../../notification/user.js';
import { SIDE_REQUEST_TIMEOUT_MS, type Answer } from '../../http/exchange.js';
import { TokenCache, type Token } from '../../http/token-cache.js';
import type { Provider } from '../../provider.js';
import type { Push, PushContent } from '../push-content.js';
import { apnsHeaders } from '../push-headers.js';
import { privateKeySetting, readSettingFile, urlSetting } from '../settings.js';
import { ApnsClient } from './apns-client.js';
import { apnsFailure, reasonOf } from './apns-failure.js';
import { apnsPayload } from './apns-payload.js';

export interface ApnsOptions {
  /** The .p8 key: its PEM text or the path of its file. */
  key: string;
  keyId: string;
  teamId: string;
  topic: string;
  baseUrl?: string;
}

/** Apple wants a new token no sooner than after 20 minutes, and before 60. */
const TOKEN_LIFETIME_MS = 45 * 60_000;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const NO_DEVICE = '0'.repeat(64);

/** The Apple Push Notification service, with a signing key. */
export class ApnsProvider implements Provider<Push<TokenDevice>> {
  readonly name = 'apns';
  private readonly client: ApnsClient;
  private readonly tokens: TokenCache;

  constructor(
    private readonly options: ApnsOptions,
    private readonly clock: Clock,
  ) {
    const { keyId, teamId, topic, baseUrl = 'https://api.push.apple.com' } = options;
    const names = { APNS_KEY_ID: keyId, APNS_TEAM_ID: teamId, APNS_TOPIC: topic };
    for (const [setting, value = ''] of Object.entries(names)) {
      if (!/^[\w.-]+$/.test(value)) throw new Error(`${setting} must be letters, digits, . or -`);
    }
    const key = readSigningKey(options.key);
    this.client = new ApnsClient(urlSetting('APNS_BASE_URL', baseUrl).origin, clock);
    this.tokens = new TokenCache(clock, () => this.sign(key));
  }

  async send({ device, content }: Push<TokenDevice>, options: SendOptions): Promise<SendResult> {
    const post = () => this.post(deviceAddress(device), content, options);
    let answer = await post();
    if (reasonOf(answer) === 'ExpiredProviderToken') answer = await post();
    if (answer.status !== 200) throw apnsFailure(answer, this.clock.now());
    return { providerMessageId: answer.headers['apns-id']?.toString() };
  }

  /** APNs has no dry run, so this addresses a token that no device has. */
  async verify(): Promise<string> {
    const signal = AbortSignal.timeout(SIDE_REQUEST_TIMEOUT_MS);
    const answer = await this.post(NO_DEVICE, { silent: true }, { signal });
    if (answer.status !== 200 && reasonOf(answer) !== 'BadDeviceToken') {
      throw apnsFailure(answer, this.clock.now());
    }
    return `APNs answered and did not refuse the key ${this.options.keyId}`;
  }

  close(): void {
    this.client.close();
  }

  private async post(to: string, content: PushContent, options: SendOptions): Promise<Answer> {
    const { deliveryId = '', signal } = options;
    const token = await this.tokens.get();
    const headers = {
      ':path': `/3/device/${to}`,
      authorization: `bearer ${token}`,
      'apns-topic': this.options.topic,
      ...(UUID.test(deliveryId) && { 'apns-id': deliveryId }),
      ...apnsHeaders(content, options),
    };
    const answer = await this.client.post({ headers, body: apnsPayload(content), signal });

    const reason = reasonOf(answer);
    // Apple's 20-minute minimum applies per connection, so reconnect after replacing a token early.
    const replacedEarly = reason === 'ExpiredProviderToken' && this.tokens.discard(token);
    if (replacedEarly || reason === 'IdleTimeout') this.client.reconnect();
    return answer;
  }

  private async sign(key: KeyObject): Promise<Token> {
    const { SignJWT } = await import('jose');
    const now = this.clock.now();
    const value = await new SignJWT({ iss: this.options.teamId, iat: Math.floor(now / 1000) })
      .setProtectedHeader({ alg: 'ES256', kid: this.options.keyId })
      .sign(key);
    return { value, renewAt: now + TOKEN_LIFETIME_MS };
  }
}

function readSigningKey(pemOrPath = ''): KeyObject {
  const pem = pemOrPath.includes('-----BEGIN')
    ? pemOrPath
    : readSettingFile('APNS_KEY', pemOrPath, 'the text of a .p8 key');
  const key = privateKeySetting('APNS_KEY', pem);
  if (key.asymmetricKeyDetails?.namedCurve !== 'prime256v1') {
    throw new Error("APNS_KEY must be a P-256 key, as in the .p8 file from Apple's portal");
  }
  return key;
}
