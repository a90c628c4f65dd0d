import { z } from 'zod';
import type { CapableStrategy } from '../notification/capabilities.js';
import type { Message, StructuredMessage } from '../notification/message.js';
import type { ChannelOptions } from './options.js';
import type { AnyVendor, SettingRules, VendorSetting } from './vendor.js';

/**
 * Describes a channel, such as email or SMS. Its methods, message schema, settings, settings
 * reference and vendor callbacks are all derived from this definition.
 */
export interface ChannelDefinition<
  Name extends string = string,
  Options = unknown,
  Part extends z.ZodType = z.ZodType,
> {
  /** The channel's key in a message and in the library's options. */
  name: Name;
  /** The heading of its settings in the manual. */
  title: string;
  help?: string;
  /** The schema of `message.<name>`. */
  messagePart: Part;
  /** The user field that holds the address. Absent if that is `user.addresses` or the user's id. */
  address?: {
    field: 'email' | 'phone' | 'devices';
    /** True if the address belongs to one person (unlike a device), so opt-outs apply to it too. */
    personal: boolean;
  };
  /** The setting behind each option. A `providers` entry gives the channel a failover chain. */
  settings?: Record<string, VendorSetting>;
  /** Makes the options from the settings' values, where the two differ in shape. */
  toOptions?(values: Record<string, unknown>, rules: SettingRules): Options;
  vendors?: readonly AnyVendor[];
  /**
   * Creates the channel's strategies, keyed by method. Absent if Nest provides the strategy (email,
   * SMS, push and the inbox). A strategy must send through `providersOrSandbox`, or `SANDBOX=true`
   * does not catch its messages.
   */
  strategies?(
    options: ChannelOptions & { [Key in Name]?: Options },
    context: StrategyContext,
  ): Partial<Record<string, ChannelStrategy>>;
}

export type ChannelStrategy = CapableStrategy & { close?(): Promise<void> };

export interface StrategyContext {
  /** The names of custom strategies, which replace built-in ones of the same name. */
  taken: string[];
  /** Validates a message, with the part of every channel. */
  readMessage: (message: Message) => StructuredMessage;
}

/** `Options` is the type of the channel's options in the library. */
export function defineChannel<Options = never>() {
  return <const Name extends string, Part extends z.ZodType>(
    definition: ChannelDefinition<Name, Options, Part>,
  ) => definition;
}
