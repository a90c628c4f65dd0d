import * as formats from '../../../settings/formats.js';
import type { BotOptions, ChatVendor } from '../chat.js';

export const telegram: ChatVendor<BotOptions, 'telegram'> = {
  name: 'telegram',
  title: 'Telegram',
  channel: 'chat',
  settings: {
    botToken: {
      name: 'TELEGRAM_BOT_TOKEN',
      secret: true,
      common: true,
      help: "The bot's token, from BotFather",
    },
    baseUrl: {
      name: 'TELEGRAM_BASE_URL',
      format: formats.baseUrl,
      tuning: true,
      help: "Replaces the address of Telegram's API",
    },
  },
  async create(options, context) {
    const { TelegramProvider } = await import('./telegram.provider.js');
    return new TelegramProvider(options, context);
  },
  platform: {
    intervalMs: 1000,
    size: { limit: 4096, unit: 'characters', of: ({ text }) => text.length },
    botAddress: {
      example: '123456789',
      description: "a public channel's @name or a chat id",
      read(input) {
        const address = input.replace('\u2212', '-').toLowerCase();
        return /^(-?[1-9]\d{0,18}|@[a-z]\w{2,31})$/.test(address) ? address : undefined;
      },
    },
  },
};
