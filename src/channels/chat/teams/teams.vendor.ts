import type { ChatVendor, WebhookOptions } from '../chat.js';
import { soleWebhook, webhooksSetting } from '../webhooks.js';
import { teamsCard } from './teams-card.js';

const CONNECTOR_HOST = /(^|\.)(webhook\.office|outlook\.office(365)?)\.com$/;

export const teams: ChatVendor<WebhookOptions, 'teams'> = {
  name: 'teams',
  title: 'Microsoft Teams',
  channel: 'chat',
  settings: { webhooks: webhooksSetting('TEAMS_WEBHOOKS', "Workflows' webhook URLs") },
  async create(options, context) {
    const { TeamsProvider } = await import('./teams.provider.js');
    return new TeamsProvider(soleWebhook(options) as URL, context);
  },
  platform: {
    intervalMs: 500,
    // Teams accepts a card of over 28 KB, then silently drops it.
    size: {
      limit: 27_500,
      unit: 'bytes',
      of: (content) => Buffer.byteLength(JSON.stringify(teamsCard(content))),
    },
    webhookProblem: ({ hostname }) =>
      CONNECTOR_HOST.test(hostname)
        ? 'is an Office 365 connector, which Microsoft has retired; make a webhook in Workflows'
        : undefined,
  },
};
