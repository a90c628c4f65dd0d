import type { ChatVendor, WebhookOptions } from '../chat.js';
import { soleWebhook, webhooksSetting } from '../webhooks.js';
import { escapeMarkdown } from './markdown.js';

export const discord: ChatVendor<WebhookOptions, 'discord'> = {
  name: 'discord',
  title: 'Discord',
  channel: 'chat',
  settings: { webhooks: webhooksSetting('DISCORD_WEBHOOKS', 'Webhooks') },
  async create(options, context) {
    const { DiscordProvider } = await import('./discord.provider.js');
    return new DiscordProvider(soleWebhook(options) as URL, context);
  },
  platform: {
    intervalMs: 500,
    size: {
      limit: 2000,
      unit: 'characters, once escaped',
      of: (text) => escapeMarkdown(text).length,
    },
    webhookProblem: ({ pathname }) =>
      /\/(slack|github)\/?$/.test(pathname)
        ? 'must be the URL as Discord gives it, with no /slack or /github'
        : undefined,
  },
};
