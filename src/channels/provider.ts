import type { SendOptions, SendResult } from '../notification/notification.strategy.js';

/** How a channel's content leaves the process. */
export interface Provider<Content> {
  readonly name: string;
  /** Throws only `SendError`, and does so at once when `options.signal` aborts. */
  send(content: Content, options: SendOptions): Promise<SendResult>;
  /** Checks credentials without sending. Resolves with what it confirmed, or throws what to fix. */
  verify?(): Promise<string>;
  close?(): Promise<void> | void;
}

/** `smtp`, `smtp_2`, `smtp_3`: a backup is named as its settings are. */
export function numbered(name: string, index: number): string {
  return index === 0 ? name : `${name}_${index + 1}`;
}
