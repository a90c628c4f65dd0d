import { Controller, Get } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Endpoint } from '../http/endpoint.js';
import { iso } from '../notification/clock.js';
import { EventBacklog } from './event-backlog.js';
import { ReceiverHealth } from './receiver-health.js';
import { webhookStatusSchema, type WebhookStatus } from './webhook-status.schema.js';

@Controller('webhooks')
export class WebhooksController {
  constructor(
    private readonly health: ReceiverHealth,
    private readonly backlog: EventBacklog,
    private readonly settings: Settings,
  ) {}

  @Get('status')
  @Endpoint({
    access: 'service',
    summary: 'Tell how WEBHOOK_URL is doing, and how many events wait for it',
    returns: webhookStatusSchema,
  })
  async getWebhookStatus(): Promise<WebhookStatus> {
    const { state, retryAt, lastError = null } = await this.health.latest();
    return {
      configured: this.settings.webhook !== undefined,
      state,
      retryAt: retryAt ? iso(retryAt) : null,
      lastError,
      ...(await this.backlog.measure()),
      limit: this.settings.webhookBacklogLimit,
    };
  }
}
