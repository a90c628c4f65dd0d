import type { Callback, Receipt } from '../notification/capabilities.js';
import type { Clock } from '../notification/clock.js';
import type { Definition } from '../settings/definition.js';
import type { Provider } from './provider.js';

/**
 * Describes a sending service or protocol. Its settings, settings reference, failover position,
 * rate limit, `doctor` check and `/receipts/<name>` endpoint are all derived from this definition.
 */
export interface Vendor<Content = never, Options = object, Name extends string = string> {
  /** The identifier used in `…_PROVIDERS` settings, attempts and metrics. */
  name: Name;
  /** The display name. */
  title?: string;
  channel: string;
  /** The key of the vendor's options within its channel's. Defaults to `name`. */
  optionsKey?: string;
  /** True if the vendor is used when the channel's `…_PROVIDERS` setting is unset. */
  byDefault?: boolean;
  /**
   * True if the settings can be repeated with `_2`, `_3` for backups. The options are then a list.
   */
  backups?: boolean;
  /** Introduces the vendor's settings in the manual. */
  help?: string;
  /** The setting that fills each option. `<NAME>_RATE` is added to them. */
  settings: { [Option in keyof Options]-?: VendorSetting<Options[Option]> };
  /** Required options. An inner list means that any one of its options is enough. */
  requires?: (OptionOf<Options> | OptionOf<Options>[])[];
  /** Validates combinations of settings beyond `requires`. */
  check?(options: Partial<Options>, rules: SettingRules): void;
  /** Creates the provider. May be async, so that the vendor's code is imported only when used. */
  create(options: Options, context: VendorContext): Sender<Content> | Promise<Sender<Content>>;
  receipts?: VendorReceipts<Options>;
}

type OptionOf<Options> = keyof Options & string;

/** A provider without its `name`, which is assigned when the failover chain is built. */
export type Sender<Content> = Omit<Provider<Content>, 'name'>;

export interface VendorSetting<Value = unknown> extends Definition<Value> {
  /** The environment variable. */
  name: string;
  /**
   * True if this setting alone does not enable the provider. Implied for a setting with a default.
   */
  tuning?: boolean;
}

/** Checks on combinations of settings, by name. Violations are reported at startup. */
export interface SettingRules {
  /** If `setting` is set, one of `alternatives` must be too. */
  needs(setting: string, alternatives: string[]): void;
  /** Either all of `settings` or none must be set. */
  group(settings: string[]): void;
  /** `setting` must not be set together with any of `conflicting`. */
  excludes(setting: string, conflicting: string[]): void;
}

export interface VendorContext {
  /** The provider's name: `smtp`, or `smtp_2` at index 1. */
  name: string;
  index: number;
  clock: Clock;
  /** The deadline of one attempt. */
  timeoutMs: number;
  /** With no trailing slash. */
  publicUrl?: string;
  /** The options of the vendor's channel, such as `from` for email. */
  channelOptions: object;
}

export interface VendorReceipts<Options> {
  /**
   * Options read even if the vendor is in no failover chain. Setting the first enables receipts.
   */
  options: [OptionOf<Options>, ...OptionOf<Options>[]];
  /** The signature covers the URL, so a wrong `PUBLIC_URL` breaks it. */
  signsUrl?: boolean;
  /** What the vendor expects in the body of a 200. */
  answer?: { type: string; body: string };
  /** Returns advice if a rejected callback shows a cause other than a wrong key. */
  diagnose?(callback: Callback): string | undefined;
  /** For mail that reaches this vendor over SMTP. */
  relay?: {
    hosts: RegExp;
    /**
     * Headers that put the delivery id into the vendor's events. `getHeader` reads existing
     * headers.
     */
    headers(
      deliveryId: string,
      getHeader: (name: string) => string | undefined,
      options: Partial<Options>,
    ): Record<string, string>;
    /** The headers that turn off its tracking, which would rewrite a sensitive mail's links. */
    untracked?: (getHeader: (name: string) => string | undefined) => Record<string, string>;
  };
  /**
   * Called on the first callback. If the reader throws a `SendError`, the vendor is asked to retry.
   */
  reader(options: Partial<Options>, context: VendorContext): ReceiptReader | Promise<ReceiptReader>;
}

/** Converts a callback to receipts. Returns undefined unless the vendor signed it. */
export type ReceiptReader = (
  callback: Callback,
) => Promise<Receipt[] | undefined> | Receipt[] | undefined;

/** A vendor whose options are not known, as in a list of several. */
export type AnyVendor<Content = never> = Omit<
  Vendor<Content, Record<string, unknown>>,
  'check' | 'create' | 'receipts'
> & {
  check?(options: object, rules: SettingRules): void;
  create(options: object, context: VendorContext): Sender<Content> | Promise<Sender<Content>>;
  receipts?: Omit<VendorReceipts<object>, 'options'> & { options: readonly [string, ...string[]] };
};

/** The library's options for a list of vendors, by name. */
export type OptionsOf<Vendors extends readonly { name: string }[]> = {
  [Each in Vendors[number] as Each['name']]?: Each extends {
    create(options: infer Options, context: never): unknown;
  }
    ? Options
    : never;
};
