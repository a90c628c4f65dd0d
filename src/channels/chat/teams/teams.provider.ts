import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { membersOf } from '../../../notification/plugin/values.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { ChatClient, errorName } from '../chat-client.js';
import type { Chat } from '../chat.js';
import { teamsCard } from './teams-card.js';

/** Triggers a Teams workflow that posts the card. The response confirms only the trigger. */
export class TeamsProvider implements Sender<Chat> {
  private readonly client: ChatClient;

  constructor(
    private readonly url: URL,
    context: VendorContext,
  ) {
    this.client = new ChatClient('Teams', 'TEAMS_WEBHOOKS', context);
  }

  async send(chat: Chat, { signal }: SendOptions): Promise<SendResult> {
    const answer = await this.client.call(this.url, { json: teamsCard(chat), signal });
    if (answer.status >= 200 && answer.status < 300) return {};

    const name = errorName(membersOf(membersOf(answer.json).error).code);
    if (answer.status === 400 && name && /^Workflow|ApiVersion/.test(name)) {
      const message = `Teams reported ${name}; turn the workflow on, or check TEAMS_WEBHOOKS`;
      throw new SendError('misconfigured', `teams_${name}`, message);
    }
    throw this.client.httpError(answer, name, name);
  }

  verify(): Promise<string> {
    return Promise.resolve('The URL is well formed; only a message can test a workflow');
  }

  close(): void {
    this.client.close();
  }
}
