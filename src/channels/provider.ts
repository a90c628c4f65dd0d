import type { SendOptions, SendResult } from '../notification/notification.strategy.js';

/** Sends one channel's content through one external service. */
export interface Provider<Content> {
  readonly name: string;
  /** Throws only `SendError`, and does so at once when `options.signal` aborts. */
  send(content: Content, options: SendOptions): Promise<SendResult>;
  /** Checks credentials without sending. Resolves with what it confirmed, or throws what to fix. */
  verify?(): Promise<string>;
  close?(): Promise<void> | void;
}

/** Appends a backup's number to a provider or setting name: `smtp`, `smtp_2`, `smtp_3`. */
export function numbered(name: string, index: number): string {
  return index === 0 ? name : `${name}_${index + 1}`;
}
