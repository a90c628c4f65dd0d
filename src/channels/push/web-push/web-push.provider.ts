import { Logger } from '@nestjs/common';
import type { Clock } from '../../../notification/clock.js';
import {
  InvalidInputError,
  NOTHING_TO_SHOW,
  SendError,
  type FailureKind,
} from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import { deviceAddress, type WebPushDevice } from '../../../notification/user.js';
import { serverErrorKind, type Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import type { Provider } from '../../provider.js';
import { isShown, oversize, throwIfIssues, type Push, type PushContent } from '../push-content.js';
import { webPushHeaders } from '../push-headers.js';
import { AllowedHosts } from './allowed-hosts.js';
import { Vapid, type WebPushOptions } from './vapid.js';

/** What encryption leaves of the 4,096 bytes that every push service must take (RFC 8291). */
const MAX_PLAINTEXT_BYTES = 3993;

export function checkForWebPush(content: PushContent): void {
  if (!isShown(content)) {
    const message = 'A browser must show every push, and this one has no title or body';
    throw InvalidInputError.at('message', message, NOTHING_TO_SHOW);
  }
  throwIfIssues(
    oversize('Web Push', Buffer.byteLength(JSON.stringify(content)), MAX_PLAINTEXT_BYTES),
  );
}

/** Web Push (RFC 8030). The site's service worker receives the content as JSON. */
export class WebPushProvider implements Provider<Push<WebPushDevice>> {
  readonly name = 'webpush';
  private readonly http = new HttpClient();
  private readonly hosts: AllowedHosts;
  private readonly vapid: Vapid;

  constructor(
    options: WebPushOptions,
    private readonly clock: Clock,
  ) {
    this.hosts = new AllowedHosts(options.allowedHosts);
    this.vapid = new Vapid(options, clock);
    if (this.vapid.warning) new Logger(WebPushProvider.name).warn(this.vapid.warning);
  }

  async send({ device, content }: Push<WebPushDevice>, options: SendOptions): Promise<SendResult> {
    const problem = this.hosts.problemWith(deviceAddress(device));
    if (problem) throw new SendError('rejected', 'endpoint_not_allowed', problem);

    const url = new URL(deviceAddress(device));
    const { encrypt } = await import('web-push');
    const { p256dh, auth } = device.keys;
    const body = encrypt(p256dh, auth, JSON.stringify(content), 'aes128gcm').cipherText;
    const headers = {
      Authorization: await this.vapid.authorization(url.origin),
      'Content-Encoding': 'aes128gcm',
      'Content-Type': 'application/octet-stream',
      ...webPushHeaders(content, options, this.clock.now()),
    };
    const answer = await this.http
      .call({ service: url.host, url, headers, body, signal: options.signal })
      .catch((error: SendError) => {
        throw forOneRecipient(error);
      });
    // The `Location` header is not kept as an id: anyone with that URL can delete the message.
    if (answer.status >= 200 && answer.status < 300) return {};
    throw forOneRecipient(failure(url.host, answer, this.clock.now()));
  }

  /** There is no account to log in to, so the settings are all that can be checked. */
  async verify(): Promise<string> {
    const { warning } = this.vapid;
    if (warning) throw new SendError('misconfigured', 'vapid_subject', warning);
    return 'The VAPID keys are a pair and the subject is well formed';
  }

  close(): void {
    this.http.close();
  }
}

/**
 * Each browser has its own push service, so one service's failure must not open the shared circuit.
 */
function forOneRecipient({ kind, code, message, details }: SendError): SendError {
  return new SendError(kind, code, message, { ...details, recipientOnly: true });
}

function failure(host: string, answer: Answer, now: number): SendError {
  const { status } = answer;
  const fail = (kind: FailureKind, meaning: string) =>
    new SendError(kind, `webpush_${status}`, `${host} answered ${status}: ${meaning}`, {
      retryAfterMs: statedWaitMs(answer, now),
    });

  if (status === 404 || status === 410) return fail('gone', 'the subscription has ended');
  if (status === 401 || status === 403) {
    return fail(
      'misconfigured',
      'check VAPID_SUBJECT, and that the browser subscribed with VAPID_PUBLIC_KEY',
    );
  }
  // Microsoft's service says 406 where the others say 429.
  if ([406, 408, 429].includes(status)) return fail('retryable', 'it asks for a pause');
  if (status >= 500) return fail(serverErrorKind(status), 'the fault is on its side');
  return fail('rejected', status < 400 ? 'redirects are not followed' : 'it refused the push');
}
