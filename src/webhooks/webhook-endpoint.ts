import { Webhook } from 'standardwebhooks';
import { statedWaitMs } from '../notification/retry-after.js';
import type { Clock } from '../notification/clock.js';

const MAX_TIMEOUT_MS = 15_000;

export interface PostFailure {
  reason: string;
  retryAfterMs?: number;
  /** The endpoint answered 410: it does not want this event, now or later. */
  gone?: boolean;
}

/** The operator's URL, spoken to as Standard Webhooks describes. */
export class WebhookEndpoint {
  private readonly url: URL;
  private readonly signers: Webhook[];
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(
    { url, secrets }: { url: string; secrets: string[] },
    private readonly timeoutMs: number,
    private readonly clock: Clock,
  ) {
    this.signers = secrets.map((secret) => new Webhook(secret));
    this.url = new URL(url);
    // fetch refuses a URL with a login in it, and quotes the URL when it does.
    if (this.url.username || this.url.password) {
      const login = decodeURIComponent(`${this.url.username}:${this.url.password}`);
      this.headers.authorization = `Basic ${Buffer.from(login).toString('base64')}`;
      this.url.username = this.url.password = '';
    }
  }

  /** Resolves with nothing if the event was taken. */
  async post({ id, body }: { id: string; body: string }): Promise<PostFailure | undefined> {
    const now = this.clock.now();
    try {
      const response = await fetch(this.url, {
        method: 'POST',
        body,
        redirect: 'manual',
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
      await response.body?.cancel();
      if (response.ok) return undefined;
      return {
        reason: `WEBHOOK_URL answered ${response.status}`,
        retryAfterMs: statedWaitMs({ headers: Object.fromEntries(response.headers) }, now),
        gone: response.status === 410,
      };
    } catch (error) {
      const { name, cause } = error as Error & { cause?: { code?: string } };
      return { reason: `WEBHOOK_URL did not answer (${cause?.code ?? name})` };
    }
  }
}
