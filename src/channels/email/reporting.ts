// Which mails will be reported on later, also when a vendor's servers are used as an SMTP relay.
import { accountsOf, failoverChainOf, takesReceipts, type Account } from '../accounts.js';
import type { ChannelOptions } from '../options.js';
import type { Provider } from '../provider.js';
import type { AnyVendor } from '../vendor.js';
import { taggable } from './delivery-tag.js';
import type { Email } from './email.js';
import type { Relay } from './smtp/relay.js';
import type { EmailOptions } from './vendors.js';

/** Wraps each provider of the line so that its results say what may yet be heard of a mail. */
export function withReporting(
  line: Provider<Email>[],
  relays: Relay[],
  vendors: AnyVendor<Email>[],
  channels: ChannelOptions & { email?: EmailOptions },
): Provider<Email>[] {
  const reporters = accountsOf(vendors, channels).filter(takesReceipts);
  const sending = failoverChainOf(vendors, channels).map(({ vendor }) => vendor);
  // One that reports and is sent nothing must be behind a relay, such as a Postfix that forwards.
  const hidden = reporters.filter(
    (each) => !sending.includes(each.vendor) && !relays.some((relay) => runs(each, relay)),
  );

  return line.map((provider) => {
    const relay = relays.find(({ name }) => name === provider.name);
    const own = reporters.filter((each) =>
      relay ? runs(each, relay) : each.context.name === provider.name,
    );
    const behind = relay ? [...own, ...hidden] : [];
    const untracking = vendors
      .filter(
        (vendor) => relay && (runs({ vendor }, relay) || behind.some((it) => it.vendor === vendor)),
      )
      .flatMap(({ receipts }) => receipts?.relay?.untracked ?? []);
    return {
      ...provider,
      async send(email, options) {
        const id = taggable(options.deliveryId);
        const sent = withHeaders(email, [
          ...(id ? behind.map((account) => tagging(account, id)) : []),
          ...(options.sensitive ? untracking : []),
        ]);
        const result = await provider.send(sent, options);
        const isRead = relay !== undefined && channels.email?.readsBounces === true;
        const isHeardOf =
          own.length > 0 || behind.length > 0 || isRead || Boolean(result.mayBounce);
        // Any relay's bounce can be posted to us, but that is no reason to keep a secret longer.
        const mayBounce = isHeardOf || (relay !== undefined && !options.sensitive);
        if (!options.deliveryId || !mayBounce) return result;
        return { ...(own.length > 0 && { awaitsReceipt: true }), ...result, mayBounce };
      },
    };
  });
}

function runs({ vendor }: Pick<Account, 'vendor'>, { host }: Relay): boolean {
  return vendor.receipts?.relay?.hosts.test(host.toLowerCase()) ?? false;
}

type MakeHeaders = (given: (name: string) => string | undefined) => Record<string, string>;

/** The headers from which this vendor takes our id. */
function tagging({ vendor, options }: Account, id: string): MakeHeaders {
  return (given) => vendor.receipts?.relay?.headers(id, given, options) ?? {};
}

/** Each maker sees the headers so far, and its own replace those of the same name. */
function withHeaders(email: Email, makers: MakeHeaders[]): Email {
  if (makers.length === 0) return email;
  const headers = new Map(Object.entries(email.headers).map((it) => [it[0].toLowerCase(), it]));
  const given = (name: string) => headers.get(name.toLowerCase())?.[1];
  for (const make of makers) {
    for (const header of Object.entries(make(given))) headers.set(header[0].toLowerCase(), header);
  }
  return { ...email, headers: Object.fromEntries(headers.values()) };
}
