import { Body, Controller, Get, Put } from '@nestjs/common';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { iso } from '../notification/clock.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import { SharedHealth } from '../outbox/dispatch/shared-health.js';
import { defaultMethodSchema, strategiesSchema, type StrategiesView } from './notify.schema.js';

@Controller('strategies')
export class StrategiesController {
  constructor(
    private readonly strategies: StrategyRegistry,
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
    const strategies = [...this.strategies.all.keys()].map(async (name) => {
      const providers = await this.health.healthOf(name);
      const { exampleAddress } = this.strategies.named(name);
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
