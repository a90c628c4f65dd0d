import type { Callback, Receipt } from '../notification/capabilities.js';
import type { Clock } from '../notification/clock.js';
import type { Definition } from '../settings/definition.js';
import type { Provider } from './provider.js';

/**
 * All that the service knows of one company or protocol. Its settings and their reference, its
 * place in a failover line, its rate, `doctor` and `/receipts/<name>` all follow from this.
 */
export interface Vendor<Content = never, Options = object, Name extends string = string> {
  /** As it stands in `EMAIL_PROVIDERS`, in attempts and in metrics. */
  name: Name;
  /** As people write it. */
  title?: string;
  channel: string;
  /** Where the library takes its options, if not at `<channel>.<name>`. */
  optionsKey?: string;
  /** In a channel with a `…_PROVIDERS` setting, it is used without being named there. */
  byDefault?: boolean;
  /** Its settings can be given again with `_2` and `_3`, and its options are a list. */
  backups?: boolean;
  /** Stands above its settings in the manual. */
  help?: string;
  /** The setting that fills each option. `<NAME>_RATE` is added to them. */
  settings: { [Option in keyof Options]-?: VendorSetting<Options[Option]> };
  /** The options that it cannot send without. Of an inner list, any one will do. */
  requires?: (OptionOf<Options> | OptionOf<Options>[])[];
  /** Further rules between its settings. */
  check?(options: Partial<Options>, rules: SettingRules): void;
  /** It may load its code first, so that a service without this vendor never does. */
  create(options: Options, context: VendorContext): Sender<Content> | Promise<Sender<Content>>;
  receipts?: VendorReceipts<Options>;
}

type OptionOf<Options> = keyof Options & string;

/** A provider before the line has named it. */
export type Sender<Content> = Omit<Provider<Content>, 'name'>;

export interface VendorSetting<Value = unknown> extends Definition<Value> {
  /** The environment variable. */
  name: string;
  /** Given alone, it does not ask for the provider. Nor does a setting that has a default. */
  tuning?: boolean;
}

/** Each takes the names of settings, and reports what is amiss at the start. */
export interface SettingRules {
  /** `setting` is given only with one of `alternatives`. */
  needs(setting: string, alternatives: string[]): void;
  /** These are given all or none. */
  group(settings: string[]): void;
  /** `setting` is never given with one of `rivals`. */
  excludes(setting: string, rivals: string[]): void;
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
  /** Read even when the vendor is in no line. The first is the key, which turns receipts on. */
  options: [OptionOf<Options>, ...OptionOf<Options>[]];
  /** The signature covers the URL, so a wrong `PUBLIC_URL` breaks it. */
  signsUrl?: boolean;
  /** What the vendor expects in the body of a 200. */
  answer?: { type: string; body: string };
  /** What to mend, when a refused callback itself shows that the key is not to blame. */
  diagnose?(callback: Callback): string | undefined;
  /** For mail that reaches this vendor over SMTP. */
  relay?: {
    hosts: RegExp;
    /** The headers that carry our id into its events. `given` reads those of the caller. */
    headers(
      deliveryId: string,
      given: (name: string) => string | undefined,
      options: Partial<Options>,
    ): Record<string, string>;
    /** The headers that turn off its tracking, which would rewrite a sensitive mail's links. */
    untracked?(given: (name: string) => string | undefined): Record<string, string>;
  };
  /** Called at the first callback. A reader that throws a `SendError` has the callback sent again. */
  reader(options: Partial<Options>, context: VendorContext): ReceiptReader | Promise<ReceiptReader>;
}

/** Gives nothing unless the vendor signed the callback. */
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
