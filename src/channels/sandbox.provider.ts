import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import type { Preview } from '../notification/capabilities.js';
import { InvalidInputError, SendError } from '../notification/errors.js';
import type { SendOptions, SendResult } from '../notification/notification.strategy.js';
import type { ChannelOptions } from './options.js';
import type { Provider } from './provider.js';

type Describe<Content> = (content: Content, options: SendOptions) => Preview & { to: string };

/** Catches messages in place of sending them. */
export class SandboxProvider<Content> implements Provider<Content> {
  readonly name = 'sandbox';
  private readonly logger = new Logger('Sandbox');

  constructor(
    private readonly method: string,
    private readonly describe: Describe<Content>,
    private readonly keep: ChannelOptions['onSandboxMessage'],
  ) {}

  async send(content: Content, options: SendOptions): Promise<SendResult> {
    const { method } = this;
    const deliveryId = options.deliveryId ?? null;
    const described = this.describe(content, options);
    const shown = options.sensitive ? { to: described.to, content: null } : described;
    try {
      await this.keep?.({ method, deliveryId, ...shown });
    } catch {
      throw new SendError('retryable', 'sandbox_unavailable', 'The sandbox could not keep it');
    }
    this.logger.log(`The sandbox caught this ${method}; nothing was sent`, { method, deliveryId });
    return { providerMessageId: randomUUID() };
  }

  verify(): Promise<string> {
    return Promise.resolve('Messages are caught, not sent');
  }
}

/**
 * Returns the configured providers or the sandbox. Empty if there are none and the sandbox is off.
 */
export function providersOrSandbox<Content>(
  method: string,
  configured: Provider<Content>[],
  describe: Describe<Content>,
  { sandbox, onSandboxMessage }: ChannelOptions,
): Provider<Content>[] {
  const caught = sandbox ?? (configured.length === 0 && process.env.NODE_ENV !== 'production');
  return caught ? [new SandboxProvider(method, describe, onSandboxMessage)] : configured;
}

export function notConfigured(channel: string, settings: string): InvalidInputError {
  const message = `No provider is configured for ${channel}; set ${settings}, or SANDBOX=true`;
  return InvalidInputError.at('method', message, 'channel_not_configured');
}
