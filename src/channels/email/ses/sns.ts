// Verifies Amazon SNS messages. Anyone's topic can post to us, and a message names its own signing
// certificate, so both the topic and the certificate URL are checked.
import { verify, X509Certificate, type KeyObject } from 'node:crypto';
import { SendError } from '../../../notification/errors.js';
import { SIDE_REQUEST_TIMEOUT_MS, type Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { textAt, valueAt } from '../api/json.js';
import { awsOrigin } from './endpoint.js';

const NOTIFICATION = ['Message', 'MessageId', 'Subject', 'Timestamp', 'TopicArn', 'Type'];
const CONFIRMATION = [
  'Message',
  'MessageId',
  'SubscribeURL',
  'Timestamp',
  'Token',
  'TopicArn',
  'Type',
];
const HASHES = new Map([
  ['1', 'sha1'],
  ['2', 'sha256'],
]);
const CERTIFICATE_PATH = /^\/SimpleNotificationService-[\da-f]+\.pem$/;
const MAX_CERTIFICATES = 20;

export class SnsTopics {
  private readonly keys = new Map<string, KeyObject>();

  /** `emulatorUrl` is trusted in the same way as AWS's own hosts. */
  constructor(
    private readonly arns: string[],
    private readonly emulatorUrl?: string,
  ) {}

  /**
   * Whether SNS signed the message for one of our topics. Throws a `SendError` if SNS is
   * unreachable.
   */
  async signed(message: unknown): Promise<boolean> {
    const hash = HASHES.get(textAt(message, 'SignatureVersion'));
    const url = this.trustedUrl(message, 'SigningCertURL');
    if (!hash || !url || url.search) return false;
    if (!this.isEmulator(url) && !CERTIFICATE_PATH.test(url.pathname)) return false;

    const text = (textAt(message, 'Type') === 'Notification' ? NOTIFICATION : CONFIRMATION)
      .filter((name) => typeof valueAt(message, name) === 'string')
      .map((name) => `${name}\n${textAt(message, name)}\n`)
      .join('');
    const key = await this.keyAt(url);
    const signature = Buffer.from(textAt(message, 'Signature'), 'base64');
    return key !== undefined && verify(hash, Buffer.from(text), key, signature);
  }

  /**
   * Confirms a signed `SubscriptionConfirmation`. Resolves with `false` if its URL is not trusted.
   */
  async confirm(message: unknown): Promise<boolean> {
    const url = this.trustedUrl(message, 'SubscribeURL');
    if (url && (await read(url)) === undefined) throw unreachable();
    return url !== undefined;
  }

  /** Only the exact host will do: a pattern would also fit an S3 bucket named "sns". */
  private trustedUrl(message: unknown, field: string): URL | undefined {
    const [arn, text] = [textAt(message, 'TopicArn'), textAt(message, field)];
    if (!this.arns.includes(arn) || !URL.canParse(text)) return undefined;
    const url = new URL(text);
    const isAws = url.origin === awsOrigin('sns', arn.split(':')[3] ?? '');
    return (isAws || this.isEmulator(url)) && !url.username && !url.password ? url : undefined;
  }

  private isEmulator({ origin }: URL): boolean {
    return this.emulatorUrl !== undefined && origin === new URL(this.emulatorUrl).origin;
  }

  private async keyAt({ origin, pathname }: URL): Promise<KeyObject | undefined> {
    const address = origin + pathname;
    if (this.keys.has(address)) return this.keys.get(address);
    const pem = await read(new URL(address));
    if (!pem?.includes('-----BEGIN CERTIFICATE-----')) return undefined;
    const { publicKey } = new X509Certificate(pem);
    if (this.keys.size >= MAX_CERTIFICATES) this.keys.clear();
    this.keys.set(address, publicKey);
    return publicKey;
  }
}

/** Fetches a URL from SNS. Returns undefined for a 3xx or 4xx response. */
async function read(url: URL): Promise<string | undefined> {
  // Certificates are cached and confirmations rare, so no connection is kept.
  const http = new HttpClient();
  const signal = AbortSignal.timeout(SIDE_REQUEST_TIMEOUT_MS);
  const answer = await http
    .call({ service: 'Amazon SNS', url, method: 'GET', headers: {}, body: '', signal })
    .catch(() => undefined);
  http.close();
  if (answer && answer.status >= 300 && answer.status < 500) return undefined;
  if (answer && answer.status < 300 && !isCutShort(answer)) return answer.text;
  // A retryable error makes SNS redeliver the message.
  throw unreachable();
}

function isCutShort({ headers, text }: Answer): boolean {
  return text === '' && Number(headers['content-length']) > 0;
}

function unreachable(): SendError {
  return new SendError(
    'retryable',
    'provider_unavailable',
    'Amazon SNS could not be asked; try again',
  );
}
