import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import { visible } from '../../notification/visible.js';
import type { Platform } from './chat.js';

export interface Destination {
  to: string;
  /** The webhook's name. Undefined for destinations reached through the bot. */
  route?: string;
}

/** Resolves addresses for one chat method. Callers choose a webhook by name, never by URL. */
export class Destinations {
  constructor(
    private readonly method: string,
    private readonly webhooks: string[],
    private readonly bot: Platform['botAddress'],
  ) {}

  get example(): string | undefined {
    return this.webhooks[0] ?? this.bot?.example;
  }

  /**
   * Defaults to the first webhook. Throws an `InvalidInputError` at `path` for an unknown address.
   */
  find(address: string | undefined, path: string): Destination {
    const input = visible(String(address ?? '')) || this.webhooks[0];
    if (!input) throw InvalidInputError.at(path, `Required for ${this.method}`, NO_ADDRESS);

    // With a bot, "#ops" means the channel, not the webhook named "ops".
    const name = (this.bot ? input : input.replace(/^#/, '')).toLowerCase();
    if (this.webhooks.includes(name)) return { to: name, route: name };
    const to = this.bot?.read(input);
    if (to) return { to };

    const choices = [
      this.webhooks.length > 0 && `one of ${this.webhooks.join(', ')}`,
      this.bot && `${this.bot.description}, such as "${this.bot.example}"`,
    ];
    const message = `Must be ${choices.filter(Boolean).join(', or ')}`;
    if (input.includes('://')) throw InvalidInputError.at(path, `${message}; never a URL`);
    // With this code, an already accepted message is retried until its webhook is restored.
    const code = this.webhooks.length > 0 ? 'channel_not_configured' : undefined;
    throw InvalidInputError.at(path, message, code);
  }
}
