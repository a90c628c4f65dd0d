import { Body, Controller, Get, Put } from '@nestjs/common';
import type { z } from 'zod';
import { NotificationService } from '../notification/notification.service.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import { SharedHealth } from '../outbox/dispatch/shared-health.js';
import { iso } from '../outbox/views.js';
import { Endpoint } from '../http/endpoint.js';
import { defaultMethodSchema } from '../http/requests.schema.js';
import { strategiesSchema, type StrategiesView } from '../http/responses.schema.js';

@Controller('strategies')
export class StrategiesController {
  constructor(
    private readonly context: NotificationService,
    private readonly picker: StrategyPicker,
    private readonly health: SharedHealth,
  ) {}

  @Get()
  @Endpoint({
    access: 'sender',
    summary: 'List the strategies, their providers and how those are doing',
    returns: strategiesSchema,
  })
  async listStrategies(): Promise<StrategiesView> {
    const strategies = [...this.context.strategies.keys()].map(async (name) => {
      const providers = await this.health.healthOf(name);
      const { exampleAddress } = this.context.named(name);
      return {
        name,
        ...(typeof exampleAddress === 'string' && { exampleAddress }),
        configured: providers?.length !== 0,
        providers: (providers ?? []).map(({ retryAt, lastError, ...provider }) => ({
          ...provider,
          retryAt: retryAt ? iso(retryAt) : null,
          lastError: lastError ?? null,
        })),
      };
    });
    return {
      strategies: await Promise.all(strategies),
      default: await this.picker.defaultMethod(),
    };
  }

  @Put('default')
  @Endpoint({
    access: 'admin',
    summary: 'Switch the default strategy, for all replicas',
    returns: strategiesSchema,
  })
  async setDefaultStrategy(
    @Body({ schema: defaultMethodSchema }) { method }: z.output<typeof defaultMethodSchema>,
  ): Promise<StrategiesView> {
    await this.picker.switchDefault(method);
    return this.listStrategies();
  }
}
