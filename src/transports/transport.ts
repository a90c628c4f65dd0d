import { Clock } from '../notification/clock.js';
import type { NotificationView } from '../outbox/views.schema.js';
import { Problem } from '../http/problem.js';
import type { Packet } from './packet.js';

/** How long the messages in progress get at shutdown. */
export const DRAIN_MS = 10_000;
export const RECONNECT_MS = 2000;

/** A broker's timeouts run in real time, whatever the service's clock says. */
export const realTime = new Clock();

/** A source of requests other than HTTP. */
export interface Transport {
  /** Resolves once messages are being consumed. It retries the broker until then. */
  listen(): Promise<void>;
  close(): Promise<void>;
}

/** The answer to a `send`, as a Nest client reads it. */
export function replyTo(id: Packet['id'], result: NotificationView | Problem): Buffer {
  const outcome = result instanceof Problem ? { err: result } : { response: result };
  return Buffer.from(JSON.stringify({ id, ...outcome, isDisposed: true }));
}

/** Waits for `work` to end either way, but no longer than `ms`. */
export async function waitAtMost(ms: number, work: Promise<unknown> | undefined): Promise<void> {
  const ended = new AbortController();
  await Promise.race([work?.catch(() => {}), realTime.sleep(ms, ended.signal)]);
  ended.abort();
}
