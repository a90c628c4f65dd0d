// Which mails will be reported on later, also when a vendor's servers are used as an SMTP relay.
import { accountsOf, lineOf, takesReceipts, type Account } from '../accounts.js';
import type { ChannelOptions } from '../options.js';
import type { Provider } from '../provider.js';
import type { AnyVendor } from '../vendor.js';
import { taggable } from './delivery-tag.js';
import type { Email } from './email.js';
import type { Relay } from './smtp/relay.js';

/** Wraps each provider of the line so that its results say what may yet be heard of a mail. */
export function withReporting(
  line: Provider<Email>[],
  relays: Relay[],
  vendors: AnyVendor<Email>[],
  channels: ChannelOptions,
): Provider<Email>[] {
  const reporters = accountsOf(vendors, channels).filter(takesReceipts);
  const sending = lineOf(vendors, channels).map(({ vendor }) => vendor);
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
    return {
      ...provider,
      async send(email, options) {
        const result = await provider.send(tagged(email, behind, options.deliveryId), options);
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

function runs({ vendor }: Account, { host }: Relay): boolean {
  return vendor.receipts?.relay?.hosts.test(host.toLowerCase()) ?? false;
}

/** With the headers from which these vendors take our id. They replace the caller's. */
function tagged(email: Email, accounts: Account[], deliveryId?: string): Email {
  const id = taggable(deliveryId);
  if (!id || accounts.length === 0) return email;
  const headers = new Map(Object.entries(email.headers).map((it) => [it[0].toLowerCase(), it]));
  const given = (name: string) => headers.get(name.toLowerCase())?.[1];
  for (const { vendor, options } of accounts) {
    const ours = vendor.receipts?.relay?.headers(id, given, options) ?? {};
    for (const header of Object.entries(ours)) headers.set(header[0].toLowerCase(), header);
  }
  return { ...email, headers: Object.fromEntries(headers.values()) };
}
