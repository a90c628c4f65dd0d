import { defineChannel } from '../channel.js';
import { chatPartSchema } from './chat.js';
import { ChatStrategy } from './chat.strategy.js';
import { accountOf } from './routes.js';
import { CHAT_VENDORS, type ChatOptions } from './vendors.js';

/** Slack, Discord, Teams and Telegram. Each configured service becomes a separate method. */
export const chatChannel = defineChannel<ChatOptions>()({
  name: 'chat',
  title: 'Chat',
  help: 'Each of these that is configured becomes a method: see [chat.md](chat.md).',
  messagePart: chatPartSchema,
  vendors: CHAT_VENDORS,
  strategies(options, { taken, readMessage }) {
    const configured = CHAT_VENDORS.filter((vendor) => {
      const { webhooks = {}, botToken } = accountOf(vendor, options);
      return (botToken || Object.keys(webhooks).length > 0) && !taken.includes(vendor.name);
    });
    return Object.fromEntries(
      configured.map((vendor) => [vendor.name, new ChatStrategy(vendor, options, readMessage)]),
    );
  },
});
