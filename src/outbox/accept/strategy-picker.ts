import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { NotificationService } from '../../notification/notification.service.js';
import { SettingRepository } from '../../storage/setting.repository.js';

/** Chooses the strategies of one request. The default is stored, so all replicas switch together. */
@Injectable()
export class StrategyPicker {
  private reading?: Promise<string | undefined>;

  constructor(
    private readonly context: NotificationService,
    private readonly stored: SettingRepository,
    private readonly settings: Settings,
  ) {}

  async pick(methods: string[] | undefined): Promise<string[]> {
    return methods ?? [await this.defaultMethod()];
  }

  async defaultMethod(): Promise<string> {
    // Requests that arrive together share one read.
    this.reading ??= this.stored.get('default-method').finally(() => (this.reading = undefined));
    const switched = await this.reading;
    // It may name a plugin that has since been removed.
    return switched && this.context.strategies.has(switched)
      ? switched
      : this.settings.defaultMethod;
  }

  async switchDefault(method: string): Promise<void> {
    this.context.named(method);
    await this.stored.set('default-method', method);
  }
}
