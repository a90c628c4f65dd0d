// Works out which emails can get a later receipt or bounce, including via a vendor's SMTP relay.
import { accountsOf, failoverChainOf, takesReceipts, type Account } from '../accounts.js';
import type { ChannelOptions } from '../options.js';
import type { Provider } from '../provider.js';
import type { AnyVendor } from '../vendor.js';
import { taggable } from './delivery-tag.js';
import type { Email } from './email.js';
import type { Relay } from './smtp/relay.js';
import type { EmailOptions } from './vendors.js';

/**
 * Wraps each provider in the failover chain to add the vendor's headers to relayed email, and to
 * set `awaitsReceipt` and `mayBounce` on its results.
 */
export function withReporting(
  chain: Provider<Email>[],
  relays: Relay[],
  vendors: AnyVendor<Email>[],
  channels: ChannelOptions & { email?: EmailOptions },
): Provider<Email>[] {
  const reporters = accountsOf(vendors, channels).filter(takesReceipts);
  const sending = failoverChainOf(vendors, channels).map(({ vendor }) => vendor);
  // A vendor that supplies receipts but is never sent to must sit behind a relay, such as Postfix.
  const behindAnyRelay = reporters.filter(
    (each) => !sending.includes(each.vendor) && !relays.some((relay) => operatesRelay(each, relay)),
  );

  return chain.map((provider) => {
    const relay = relays.find(({ name }) => name === provider.name);
    const own = reporters.filter((each) =>
      relay ? operatesRelay(each, relay) : each.context.name === provider.name,
    );
    const behind = relay ? [...own, ...behindAnyRelay] : [];
    const untracking = vendors
      .filter(
        (vendor) =>
          relay && (operatesRelay({ vendor }, relay) || behind.some((it) => it.vendor === vendor)),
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
        const readsBounces = relay !== undefined && channels.email?.readsBounces === true;
        const hasFeedback =
          own.length > 0 || behind.length > 0 || readsBounces || Boolean(result.mayBounce);
        // Any relay's bounce could be posted to us, but that alone does not justify keeping
        // sensitive content.
        const mayBounce = hasFeedback || (relay !== undefined && !options.sensitive);
        if (!options.deliveryId || !mayBounce) return result;
        return { ...(own.length > 0 && { awaitsReceipt: true }), ...result, mayBounce };
      },
    };
  });
}

function operatesRelay({ vendor }: Pick<Account, 'vendor'>, { host }: Relay): boolean {
  return vendor.receipts?.relay?.hosts.test(host.toLowerCase()) ?? false;
}

type MakeHeaders = (getHeader: (name: string) => string | undefined) => Record<string, string>;

/** Builds the headers that pass the delivery id to this vendor. */
function tagging({ vendor, options }: Account, id: string): MakeHeaders {
  return (getHeader) => vendor.receipts?.relay?.headers(id, getHeader, options) ?? {};
}

/** Applies each builder in order. A builder can read earlier headers and replace them by name. */
function withHeaders(email: Email, makers: MakeHeaders[]): Email {
  if (makers.length === 0) return email;
  const headers = new Map(Object.entries(email.headers).map((it) => [it[0].toLowerCase(), it]));
  const getHeader = (name: string) => headers.get(name.toLowerCase())?.[1];
  for (const make of makers) {
    for (const header of Object.entries(make(getHeader)))
      headers.set(header[0].toLowerCase(), header);
  }
  return { ...email, headers: Object.fromEntries(headers.values()) };
}
