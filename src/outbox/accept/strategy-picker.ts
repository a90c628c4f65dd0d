import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { CapableStrategy } from '../../notification/capabilities.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { SettingRepository } from '../../storage/setting.repository.js';

export interface PickedStrategy {
  method: string;
  strategy: CapableStrategy;
}

export interface PickedStrategies {
  /** The strategies of `method`, which are all used at once. */
  first: PickedStrategy[];
  /** The strategies of `fallback`. Each starts when all before it have failed. */
  fallbacks: PickedStrategy[];
}

/** Chooses the strategies of one request. The default is stored, so all replicas switch together. */
@Injectable()
export class StrategyPicker {
  private reading?: Promise<string | undefined>;

  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly stored: SettingRepository,
    private readonly settings: Settings,
  ) {}

  async pick(request: { method?: string[]; fallback?: string[] }): Promise<PickedStrategies> {
    return this.named(request.method ?? [await this.defaultMethod()], request.fallback);
  }

  named(methods: string[], fallbacks: string[] = []): PickedStrategies {
    return {
      first: methods.map((method) => this.pickOne(method, 'method')),
      fallbacks: fallbacks.map((method, index) => this.pickOne(method, `fallback.${index}`)),
    };
  }

  async defaultMethod(): Promise<string> {
    // Requests that arrive together share one read.
    this.reading ??= this.stored.get('default-method').finally(() => (this.reading = undefined));
    const switched = await this.reading;
    // The stored default may name a plugin that has since been removed.
    return switched && this.strategies.all.has(switched) ? switched : this.settings.defaultMethod;
  }

  async switchDefault(method: string): Promise<void> {
    this.strategies.named(method);
    await this.stored.set('default-method', method);
  }

  /**
   * An unknown name gets a strategy that refuses every user, so the error comes when the request is
   * planned. A repeat of an accepted request then still gets its first answer.
   */
  private pickOne(method: string, path: string): PickedStrategy {
    const refuse = (): never => this.strategies.named(method, path) as never;
    return {
      method,
      strategy: this.strategies.all.get(method) ?? { send: refuse, recipients: refuse },
    };
  }
}
