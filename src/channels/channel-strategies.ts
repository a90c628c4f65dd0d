import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { NOTIFICATION_OPTIONS } from '../notification/tokens.js';
import type { ChannelStrategy } from './channel.js';
import { CHANNELS } from './channels.js';
import { readMessage } from './message.schema.js';
import type { ChannelOptions } from './options.js';

/** Holds the strategies that built-in channels create outside Nest, and closes them at shutdown. */
@Injectable()
export class ChannelStrategies implements OnApplicationShutdown {
  readonly byMethod: Record<string, ChannelStrategy> = {};

  constructor(@Inject(NOTIFICATION_OPTIONS) options: ChannelOptions & { strategies?: object }) {
    const taken = Object.keys(options.strategies ?? {}).map((name) => name.toLowerCase());
    for (const channel of CHANNELS) {
      Object.assign(this.byMethod, channel.strategies?.({ ...options }, { taken, readMessage }));
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(Object.values(this.byMethod).map(async (strategy) => strategy.close?.()));
  }
}
