import { optionError } from '../option-error.js';
import { readMailbox, type Mailbox } from './mailbox.js';
import type { Relay } from './smtp/relay.js';

const LOCAL_SENDER: Mailbox = { name: 'nest-notify', address: 'notify@localhost' };

/**
 * The default sender: `from`, else a relay's login, else a placeholder if all relays are loopback.
 */
export function senderOf(
  from: string | undefined,
  chain: { name: string }[],
  relays: Relay[],
): Mailbox {
  const used = chain.map(({ name }) => relays.find((relay) => relay.name === name));
  const sender = from
    ? readMailbox(from)
    : (used.map((relay) => readMailbox(relay?.auth?.user)).find(Boolean) ??
      (used.every((relay) => relay?.loopback) ? LOCAL_SENDER : undefined));
  if (sender) return sender;
  const problem = 'must be one address, such as "Shop <hello@example.com>"';
  throw optionError('email.from', 'EMAIL_FROM', problem);
}
