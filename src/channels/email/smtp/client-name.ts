import { hostname } from 'node:os';
import { readMailbox } from '../mailbox.js';

const FULL_NAME =
  /^(?!localhost\.)([a-z\d]([a-z\d-]*[a-z\d])?\.)+(?!local(domain)?$)[a-z][a-z\d-]+$/i;
const LAST_RESORT = 'nest-notify.localdomain';

/**
 * The name to give in EHLO. A container's host name has no dot, so nodemailer would send
 * `[127.0.0.1]`, which Google's relay rejects.
 */
export function defaultClientName(senders: (string | undefined)[], machine = hostname()): string {
  const domains = senders.map((sender) => readMailbox(sender)?.address.split('@')[1]);
  return [machine, ...domains].find((name) => name && FULL_NAME.test(name)) ?? LAST_RESORT;
}
