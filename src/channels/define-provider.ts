import type { Email } from './email/email.js';
import type { Sms } from './sms/sms.js';
import type { AnyVendor, ReceiptReader, Sender, VendorSetting } from './vendor.js';

interface Contents {
  email: Email;
  sms: Sms;
}

type Options<Option extends string> = Record<Option, string | undefined>;

export interface ProviderDefinition<Channel extends keyof Contents, Option extends string> {
  /** The name to list in `EMAIL_PROVIDERS` or `SMS_PROVIDERS`. */
  name: string;
  channel: Channel;
  /** The environment variable that fills each option. */
  settings?: Record<Option, Pick<VendorSetting, 'name' | 'default' | 'secret'>>;
  requires?: NoInfer<Option>[];
  create(options: Options<Option>): Sender<Contents[Channel]> | Promise<Sender<Contents[Channel]>>;
  /** Handles callbacks to `/receipts/<name>`. Enabled once the first of `options` is set. */
  receipts?: {
    options: [NoInfer<Option>, ...NoInfer<Option>[]];
    reader(options: Options<Option>): ReceiptReader | Promise<ReceiptReader>;
  };
}

/** Reserved names: default providers, numbered backups, and keys of the channel's own options. */
const RESERVED_NAMES = /^(sandbox|smtp|twilio|.*_\d+|from|providers|dkim)$/;

/** Checks the definition of an email or SMS provider, for a plugin's export or for `vendors`. */
export function defineProvider<Channel extends keyof Contents, Option extends string = never>(
  definition: ProviderDefinition<Channel, Option>,
): AnyVendor {
  const { name, channel, requires = [], receipts } = definition;
  const settings: Record<string, { name: string }> = definition.settings ?? {};
  const demand = (holds: unknown, rule: string) => {
    if (!holds) throw new Error(`Provider ${JSON.stringify(name)}: ${rule}`);
  };
  demand(/^[a-z][a-z\d_-]{0,49}$/.test(name ?? ''), 'a name is lower-case letters, digits, - or _');
  demand(!RESERVED_NAMES.test(name), 'that name is taken');
  demand(channel === 'email' || channel === 'sms', 'its channel must be email or sms');
  demand(typeof definition.create === 'function', 'it needs a create(options) function');
  for (const [option, setting] of Object.entries(settings)) {
    demand(
      /^[A-Z][A-Z\d_]*$/.test(setting?.name),
      `settings.${option} needs a name such as ACME_KEY`,
    );
  }
  demand(
    !receipts || (receipts.options?.length && typeof receipts.reader === 'function'),
    'receipts needs a list of options and a reader(options) function',
  );
  for (const option of [...requires, ...(receipts?.options ?? [])]) {
    demand(Object.hasOwn(settings, option), `"${option}" is not one of its settings`);
  }
  return { ...definition, settings } as unknown as AnyVendor;
}
