import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import { visible } from '../../notification/visible.js';
import type { Platform } from './chat.js';

export interface Destination {
  to: string;
  /** The webhook's name. All that the bot reaches share the route that has none. */
  route?: string;
}

/** Where one method can post. A caller picks a webhook by its name, and never gives a URL. */
export class Destinations {
  constructor(
    private readonly method: string,
    private readonly webhooks: string[],
    private readonly bot: Platform['botAddress'],
  ) {}

  get example(): string | undefined {
    return this.webhooks[0] ?? this.bot?.example;
  }

  /** With no address, the first webhook. Otherwise it throws an error that blames `path`. */
  find(address: string | undefined, path: string): Destination {
    const given = visible(String(address ?? '')) || this.webhooks[0];
    if (!given) throw InvalidInputError.at(path, `Required for ${this.method}`, NO_ADDRESS);

    // With a bot, "#ops" is the channel itself.
    const name = (this.bot ? given : given.replace(/^#/, '')).toLowerCase();
    if (this.webhooks.includes(name)) return { to: name, route: name };
    const to = this.bot?.read(given);
    if (to) return { to };

    const choices = [
      this.webhooks.length > 0 && `one of ${this.webhooks.join(', ')}`,
      this.bot && `${this.bot.description}, such as "${this.bot.example}"`,
    ];
    const message = `Must be ${choices.filter(Boolean).join(', or ')}`;
    if (given.includes('://')) throw InvalidInputError.at(path, `${message}; never a URL`);
    // Under this code, a message that was accepted waits for its webhook to be put back.
    const code = this.webhooks.length > 0 ? 'channel_not_configured' : undefined;
    throw InvalidInputError.at(path, message, code);
  }
}
