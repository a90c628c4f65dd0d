import { SendError, type FailureKind } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { membersOf } from '../../../notification/plugin/values.js';
import type { Answer } from '../../http/exchange.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { ChatClient } from '../chat-client.js';
import type { Chat } from '../chat.js';
import { discordMarkdown } from './markdown.js';

/** Discord's edge blocks a request that does not name its client in this form. */
const HEADERS = { 'User-Agent': 'DiscordBot (nest-notify, 1)' };
/** A link preview would fetch the URL, and so consume a one-time sign-in link. */
const SUPPRESS_EMBEDS = 4;

const DEAD: Record<number, string> = { 10015: 'unknown webhook', 50027: 'invalid token' };
const NEEDS_THREAD = 'the webhook is for a forum; add ?thread_id=… to it in DISCORD_WEBHOOKS';

/** The errors whose kind the status alone would get wrong. */
const ERRORS: Record<number, [FailureKind, string]> = {
  10003: ['misconfigured', 'the thread does not exist; check thread_id in DISCORD_WEBHOOKS'],
  20016: ['retryable', 'the channel is in slow mode'],
  20028: ['retryable', "the channel's rate limit is reached"],
  20029: ['retryable', "the server's rate limit is reached"],
  40004: ['retryable', 'sending is disabled for now'],
  50083: ['misconfigured', 'the thread is archived'],
  160005: ['misconfigured', 'the thread is locked'],
  200000: ['rejected', 'its moderation blocked the message'],
  220001: ['misconfigured', NEEDS_THREAD],
  220002: ['misconfigured', 'check thread_id in DISCORD_WEBHOOKS'],
  220003: ['misconfigured', 'only a forum takes a new thread'],
  240000: ['rejected', 'it blocked a link as harmful'],
};

export class DiscordProvider implements Sender<Chat> {
  private readonly client: ChatClient;
  private readonly url: URL;

  constructor(webhook: URL, context: VendorContext) {
    this.url = new URL(webhook);
    // A URL with no version gets an old one, in which `retry_after` counts milliseconds.
    this.url.pathname = webhook.pathname.replace(
      /\/api\/(v\d+\/)?webhooks\//,
      '/api/v10/webhooks/',
    );
    this.client = new ChatClient('Discord', 'DISCORD_WEBHOOKS', context);
  }

  async send(chat: Chat, { signal }: SendOptions): Promise<SendResult> {
    const url = new URL(this.url);
    // Without `wait`, Discord responds before saving the message and does not report losing it.
    url.searchParams.set('wait', 'true');
    const json = {
      content: discordMarkdown(chat),
      allowed_mentions: { parse: [] },
      flags: SUPPRESS_EMBEDS,
    };
    const answer = await this.client.call(url, { json, headers: HEADERS, signal });
    const { id } = membersOf(answer.json);
    if (answer.status === 200 && typeof id === 'string') return { providerMessageId: id };
    if (answer.status === 204) return {};
    throw this.failure(answer);
  }

  async verify(): Promise<string> {
    const answer = await this.client.call(this.url, { headers: HEADERS });
    if (answer.status !== 200 || !membersOf(answer.json).id) throw this.failure(answer);
    return 'Discord knows the webhook';
  }

  close(): void {
    this.client.close();
  }

  private failure(answer: Answer): SendError {
    const body = membersOf(answer.json);
    if (answer.status === 429) return this.client.rateLimited(answer, body.retry_after);
    const code = Number.isInteger(body.code) ? Number(body.code) : 0;
    if (DEAD[code]) return this.client.webhookGone(DEAD[code]);
    if (ERRORS[code]) {
      const [kind, meaning] = ERRORS[code];
      return new SendError(kind, `discord_${code}`, `Discord reported ${code}: ${meaning}`);
    }
    return this.client.httpError(answer, code, code ? `error ${code}` : undefined);
  }
}
