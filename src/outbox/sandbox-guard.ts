import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { SendError } from '../notification/errors.js';
import { NotificationService } from '../notification/notification.service.js';
import type { Delivery } from '../notification/records.js';
import type { Channel } from './rules/jobs.js';

const SANDBOX = 'sandbox';

/** Keeps the sandbox, when it only stands in for lost settings, from passing real work off as sent. */
@Injectable()
export class SandboxGuard {
  /** By method, the routes whose messages the sandbox catches. */
  private readonly caught = new Map<string, (string | undefined)[]>();

  constructor(
    context: NotificationService,
    private readonly settings: Settings,
  ) {
    for (const [method, strategy] of context.strategies) {
      const sandboxes = strategy.providers?.().filter(({ name }) => name === SANDBOX) ?? [];
      this.caught.set(
        method,
        sandboxes.map(({ route }) => route),
      );
    }
  }

  catches({ method, route }: Channel): boolean {
    return this.caught.get(method)?.includes(route) ?? false;
  }

  /** Throws if it was meant for a real provider and would be caught, unless the operator says so. */
  check(delivery: Delivery): void {
    if (this.settings.channels.sandbox || !this.catches(delivery) || !isLive(delivery)) return;
    const message = `It was accepted for a real provider, and ${delivery.method} now has none; restore its settings, or set SANDBOX=true`;
    throw new SendError('misconfigured', 'channel_not_configured', message);
  }
}

/** The first format did not record `live`, so there only an attempt can tell. */
function isLive({ live, attempts }: Delivery): boolean {
  return live ?? attempts.some(({ provider }) => provider !== null && provider !== SANDBOX);
}
