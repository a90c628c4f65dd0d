import { unescape } from 'node:querystring';
import { Webhook } from 'standardwebhooks';
import { HttpClient } from '../channels/http/http-client.js';
import { statedWaitMs } from '../notification/retry-after.js';
import type { Clock } from '../notification/clock.js';
import { SendError } from '../notification/errors.js';

const MAX_TIMEOUT_MS = 15_000;
/** The 4xx answers that any other event would get too: a wrong login or secret, or too much load. */
const RECEIVER_WIDE_STATUSES = [401, 408, 429];

export interface PostFailure {
  reason: string;
  retryAfterMs?: number;
  /** The endpoint answered 410: it does not want this event, now or later. */
  gone?: boolean;
  /** The endpoint works, and turned down this one event. */
  refused?: boolean;
  /** The endpoint answered 500, so it is up, and may have failed on this event alone. */
  crashed?: boolean;
}

/** Posts events to WEBHOOK_URL, signed as the Standard Webhooks specification describes. */
export class WebhookEndpoint {
  private readonly http = new HttpClient();
  private readonly url: URL;
  private readonly signers: Webhook[];
  private readonly headers: Record<string, string> = {
    'content-type': 'application/json',
    'user-agent': 'nest-notify',
  };

  constructor(
    { url, secrets }: { url: string; secrets: string[] },
    private readonly timeoutMs: number,
    private readonly clock: Clock,
  ) {
    this.signers = secrets.map((secret) => new Webhook(secret));
    this.url = new URL(url);
    // Build the Basic header here, as Node would throw on a URL whose password has a bare %.
    if (this.url.username || this.url.password) {
      const login = unescape(`${this.url.username}:${this.url.password}`);
      this.headers.authorization = `Basic ${Buffer.from(login).toString('base64')}`;
      this.url.username = this.url.password = '';
    }
  }

  /** Resolves with the failure, or with undefined if the receiver accepted the event. */
  async post({ id, body }: { id: string; body: string }): Promise<PostFailure | undefined> {
    const now = this.clock.now();
    try {
      const answer = await this.http.call({
        service: 'WEBHOOK_URL',
        url: this.url,
        body,
        signal: AbortSignal.timeout(Math.min(this.timeoutMs, MAX_TIMEOUT_MS)),
        headers: {
          ...this.headers,
          'webhook-id': id,
          'webhook-timestamp': String(Math.floor(now / 1000)),
          'webhook-signature': this.signers
            .map((key) => key.sign(id, new Date(now), body))
            .join(' '),
        },
      });
      const { status } = answer;
      if (status >= 200 && status < 300) return undefined;
      return {
        reason: `WEBHOOK_URL answered ${status}`,
        retryAfterMs: statedWaitMs(answer, now),
        gone: status === 410,
        crashed: status === 500,
        refused: status >= 400 && status < 500 && !RECEIVER_WIDE_STATUSES.includes(status),
      };
    } catch (error) {
      if (error instanceof SendError) return { reason: error.message };
      throw error;
    }
  }

  close(): void {
    this.http.close();
  }
}
