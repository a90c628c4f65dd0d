import * as formats from '../../../settings/formats.js';
import type { BotOptions, ChatVendor, WebhookOptions } from '../chat.js';
import { soleWebhook, webhooksSetting } from '../webhooks.js';
import { slackMessage } from './slack-message.js';

export const slack: ChatVendor<WebhookOptions & BotOptions, 'slack'> = {
  name: 'slack',
  title: 'Slack',
  channel: 'chat',
  settings: {
    webhooks: webhooksSetting('SLACK_WEBHOOKS', 'Incoming webhooks'),
    botToken: {
      name: 'SLACK_BOT_TOKEN',
      secret: true,
      common: true,
      help: "A bot's token, `xoxb-…`, with the scope `chat:write`, to post to any channel or person",
    },
    baseUrl: {
      name: 'SLACK_BASE_URL',
      format: formats.baseUrl,
      tuning: true,
      help: 'Replaces `https://slack.com` for the bot',
    },
  },
  async create(options, context) {
    const { SlackBot, SlackWebhook } = await import('./slack.provider.js');
    const webhook = soleWebhook(options);
    return webhook ? new SlackWebhook(webhook, context) : new SlackBot(options, context);
  },
  platform: {
    intervalMs: 1000,
    size: { limit: 40_000, unit: 'characters', of: (content) => slackMessage(content).text.length },
    webhookProblem: ({ pathname }) =>
      /^\/(triggers|workflows)\//.test(pathname)
        ? "is a workflow's trigger, which takes no text; use an incoming webhook"
        : undefined,
    botAddress: {
      example: 'C0123456789',
      description: 'a #channel or the id of a channel or user',
      read(input) {
        if (/^[CDGUW][A-Z\d]{2,20}$/.test(input)) return input;
        if (/^[CDGUW]0[A-Z\d]{7,19}$/i.test(input)) return input.toUpperCase();
        return /^#[\p{L}\p{N}_.-]{1,80}$/u.test(input) ? input.toLowerCase() : undefined;
      },
    },
  },
};
