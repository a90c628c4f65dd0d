import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { membersOf } from '../../../notification/plugin/values.js';
import type { Answer } from '../../http/exchange.js';
import { quoteReply } from '../../quote-reply.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { ChatClient } from '../chat-client.js';
import type { BotOptions, Chat } from '../chat.js';
import { telegramMessage } from './telegram-message.js';

/**
 * 403 descriptions that are permanent. Others can clear, as when the user has yet to press Start.
 */
const DEAD_CHAT = /blocked|kicked|deactivated|deleted/i;
const LACKS_RIGHTS = /not a member|enough rights|administrator rights|no rights|logged out/i;

export class TelegramProvider implements Sender<Chat> {
  private readonly client: ChatClient;
  private readonly token: string;
  private readonly baseUrl: string;

  constructor({ botToken = '', baseUrl }: BotOptions, context: VendorContext) {
    this.client = new ChatClient('Telegram', 'TELEGRAM_BOT_TOKEN', context);
    // Tokens copied from example URLs often include the path's "bot" prefix.
    this.token = botToken.replace(/^bot(?=\d)/, '');
    this.baseUrl = baseUrl?.replace(/\/+$/, '') ?? 'https://api.telegram.org';
  }

  async send(chat: Chat, { signal }: SendOptions): Promise<SendResult> {
    const { to, text } = chat;
    const post = (chatId: string) =>
      this.client.call(this.urlOf('sendMessage'), {
        json: { chat_id: chatId, ...telegramMessage(chat) },
        signal,
      });
    const answer = await post(to);
    const { migrate_to_chat_id: movedTo } = membersOf(membersOf(answer.json).parameters);
    if (typeof movedTo !== 'number') return this.sent(answer, text);

    const message = `The group has become a supergroup; its address is now ${movedTo}`;
    const warning = { code: 'chat_migrated', message };
    return { ...this.sent(await post(String(movedTo)), text), warning };
  }

  async verify(): Promise<string> {
    const answer = await this.client.call(this.urlOf('getMe'));
    if (membersOf(answer.json).ok !== true) throw this.failure(answer);
    return 'Telegram accepted the token';
  }

  close(): void {
    this.client.close();
  }

  private urlOf(method: string): URL {
    const token = encodeURIComponent(this.token).replaceAll('%3A', ':');
    return new URL(`${this.baseUrl}/bot${token}/${method}`);
  }

  private sent(answer: Answer, text: string): SendResult {
    const { ok, result } = membersOf(answer.json);
    if (ok !== true) throw this.failure(answer, text);
    const id = membersOf(result).message_id;
    return { providerMessageId: typeof id === 'number' ? String(id) : undefined };
  }

  private failure(answer: Answer, text?: string): SendError {
    const { description, parameters } = membersOf(answer.json);
    const { status } = answer;
    if (status === 429) return this.client.rateLimited(answer, membersOf(parameters).retry_after);
    if (typeof description !== 'string') return this.client.httpError(answer);

    const [, seconds] = /too many requests: retry after (\d+)/i.exec(description) ?? [];
    if (seconds) return this.client.rateLimited(answer, Number(seconds));

    const secrets = [this.token, this.token.slice(this.token.indexOf(':') + 1)];
    const reply = quoteReply(description, { secrets, content: [text] });
    if (status < 500 && LACKS_RIGHTS.test(description)) {
      const message = `Telegram answered ${status} (${reply}); check that the bot may post there`;
      return new SendError('misconfigured', `telegram_${status}`, message, { recipientOnly: true });
    }
    if (status !== 403) return this.client.httpError(answer, status, reply);
    const kind = DEAD_CHAT.test(description) ? 'gone' : 'rejected';
    return new SendError(kind, 'telegram_403', `Telegram answered 403 (${reply})`);
  }
}
