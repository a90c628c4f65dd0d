import type { ChatVendor, WebhookOptions } from '../chat.js';
import { soleWebhook, webhooksSetting } from '../webhooks.js';
import { discordMarkdown } from './markdown.js';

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
      of: (content) => discordMarkdown(content).length,
    },
    webhookProblem: ({ pathname }) =>
      /\/(slack|github)\/?$/.test(pathname)
        ? 'must be the URL as Discord gives it, with no /slack or /github'
        : undefined,
  },
};
