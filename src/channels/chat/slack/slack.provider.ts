import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { membersOf } from '../../../notification/plugin/values.js';
import type { Answer } from '../../http/exchange.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { ChatClient, errorName } from '../chat-client.js';
import type { BotOptions, Chat } from '../chat.js';
import { slackError } from './slack-errors.js';
import { slackMessage } from './slack-message.js';

const DEAD_WEBHOOK = /^(no_service|no_team|channel_not_found|channel_is_archived|no_active_hooks)$/;

export class SlackWebhook implements Sender<Chat> {
  private readonly client: ChatClient;

  constructor(
    private readonly url: URL,
    context: VendorContext,
  ) {
    this.client = new ChatClient('Slack', 'SLACK_WEBHOOKS', context);
  }

  async send(chat: Chat, { signal }: SendOptions): Promise<SendResult> {
    const answer = await this.client.call(this.url, { json: slackMessage(chat), signal });
    if (answer.status !== 200 || errorName(answer.text) !== 'ok') throw this.failure(answer);
    return {};
  }

  /** Slack validates the URL before the body, so an empty body tests the URL without posting. */
  async verify(): Promise<string> {
    const answer = await this.client.call(this.url, { json: {} });
    if (answer.status !== 400) throw this.failure(answer);
    return 'Slack knows the webhook';
  }

  close(): void {
    this.client.close();
  }

  private failure(answer: Answer): SendError {
    const name = errorName(answer.text);
    if (name && DEAD_WEBHOOK.test(name)) return this.client.webhookGone(name);
    const known = name && answer.status !== 429 && slackError(name, 'SLACK_WEBHOOKS');
    return known || this.client.httpError(answer, name, name);
  }
}

export class SlackBot implements Sender<Chat> {
  private readonly client: ChatClient;

  constructor(
    private readonly options: BotOptions,
    context: VendorContext,
  ) {
    this.client = new ChatClient('Slack', 'SLACK_BOT_TOKEN', context);
  }

  async send(chat: Chat, { signal }: SendOptions): Promise<SendResult> {
    const { ts } = await this.callApi(
      'chat.postMessage',
      { channel: chat.to, ...slackMessage(chat) },
      signal,
    );
    return { providerMessageId: typeof ts === 'string' ? ts : undefined };
  }

  async verify(): Promise<string> {
    await this.callApi('auth.test', {});
    return 'Slack accepted the token';
  }

  close(): void {
    this.client.close();
  }

  private async callApi(method: string, json: object, signal?: AbortSignal) {
    const { botToken = '', baseUrl = 'https://slack.com' } = this.options;
    if (!/^[!-~]+$/.test(botToken)) {
      const message = 'SLACK_BOT_TOKEN must be ASCII with no spaces';
      throw new SendError('misconfigured', 'slack_invalid_auth', message);
    }
    const url = new URL(`${baseUrl.replace(/(\/api)?\/*$/, '')}/api/${method}`);
    const headers = { Authorization: `Bearer ${botToken}` };
    const answer = await this.client.call(url, { json, headers, signal });
    const body = membersOf(answer.json);
    if (answer.status === 200 && body.ok === true) return body;
    throw this.failure(answer, errorName(body.error));
  }

  private failure(answer: Answer, name: string | undefined): SendError {
    if (answer.status !== 200 || !name) return this.client.httpError(answer, name, name);
    if (/^rate_?limited$/.test(name)) return this.client.rateLimited(answer);
    // The Web API reports errors with status 200. Assume that an unknown one concerns the message.
    const refused = `Slack reported ${name}: it refused the message`;
    return (
      slackError(name, 'SLACK_BOT_TOKEN') ?? new SendError('rejected', `slack_${name}`, refused)
    );
  }
}
