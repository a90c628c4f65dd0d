import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { NOTIFICATION_OPTIONS } from '../../notification/tokens.js';
import type { ChannelOptions } from '../options.js';
import { CHAT_VENDORS } from '../vendors.js';
import { ChatStrategy } from './chat.strategy.js';
import { accountOf } from './routes.js';

/** A strategy for each chat vendor that is configured, unless one of the user's own has its name. */
@Injectable()
export class ChatMethods implements OnApplicationShutdown {
  readonly strategies: Record<string, ChatStrategy> = {};

  constructor(@Inject(NOTIFICATION_OPTIONS) options: ChannelOptions & { strategies?: object }) {
    const taken = Object.keys(options.strategies ?? {}).map((name) => name.toLowerCase());
    for (const vendor of CHAT_VENDORS) {
      const { webhooks = {}, botToken } = accountOf(vendor, options);
      const isConfigured = Boolean(botToken) || Object.keys(webhooks).length > 0;
      if (isConfigured && !taken.includes(vendor.name)) {
        this.strategies[vendor.name] = new ChatStrategy(vendor, options);
      }
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(Object.values(this.strategies).map((strategy) => strategy.close()));
  }
}
