import { z } from 'zod';
import type { CapableStrategy } from '../notification/capabilities.js';
import type { ChannelOptions } from './options.js';
import type { AnyVendor, SettingRules, VendorSetting } from './vendor.js';

/**
 * All that the service knows of one way to reach people. Its methods, its part of a message, its
 * settings and their reference, and its vendors' callbacks all follow from this.
 */
export interface ChannelDefinition<
  Name extends string = string,
  Options = unknown,
  Part extends z.ZodType = z.ZodType,
> {
  /** Its key in a message and in the library's options. */
  name: Name;
  /** The heading of its settings in the manual. */
  title: string;
  help?: string;
  /** The schema of `message.<name>`. */
  messagePart: Part;
  /** Absent if the address is in `user.addresses`, or is the user's id. */
  address?: {
    field: 'email' | 'phone' | 'devices';
    /** It belongs to one person, unlike a device, so an opt-out is held against it too. */
    personal: boolean;
  };
  /** The setting that fills each option. One for `providers` gives the channel a failover chain. */
  settings?: Record<string, VendorSetting>;
  /** Makes the options from the settings' values, where the two differ in shape. */
  toOptions?(values: Record<string, unknown>, rules: SettingRules): Options;
  vendors?: readonly AnyVendor[];
  /**
   * Makes its strategies, by method. Absent if Nest provides the strategy: Email, SMS and Push under
   * their tokens, and the inbox from the service's own module. `taken` names the user's own strategies,
   * which replace any of the same name.
   */
  strategies?(
    options: ChannelOptions & { [Key in Name]?: Options },
    taken: string[],
  ): Record<string, CapableStrategy & { close?(): Promise<void> }>;
}

/** `Options` is the type of the channel's options in the library. */
export function defineChannel<Options = never>() {
  return <const Name extends string, Part extends z.ZodType>(
    definition: ChannelDefinition<Name, Options, Part>,
  ) => definition;
}
