import { z } from 'zod';
import { InvalidInputError, type Reason } from '../../notification/errors.js';
import { optional } from '../../notification/fields.schema.js';
import type { StructuredMessage } from '../../notification/message.js';
import { textSchema } from '../../notification/message.schema.js';
import { plainText } from '../plain-text.js';
import type { AnyVendor, Vendor } from '../vendor.js';
import { truncate } from './truncate.js';

/** Error codes after which `ChatStrategy` pauses a destination or a webhook. */
export const RATE_LIMITED = 'rate_limited';
export const WEBHOOK_GONE = 'webhook_gone';

export const chatPartSchema = z.strictObject({ text: optional(textSchema) });

export interface Chat {
  /** A webhook's name, or the id that a bot knows the chat by. */
  to: string;
  /** Plain text. Each provider disables mentions and formatting in it. */
  text: string;
}

export interface WebhookOptions {
  /** URLs by name, or `ops:https://…,sales:https://…`. The first is the default. */
  webhooks?: Record<string, string> | string;
}

export interface BotOptions {
  botToken?: string;
  baseUrl?: string;
}

/** A chat service. `create` is called once for its bot and once for each webhook. */
export interface ChatVendor<Options, Name extends string> extends Vendor<Chat, Options, Name> {
  platform: Platform;
}

export type AnyChatVendor = AnyVendor<Chat> & { platform: Platform };

/** A chat service's limits and address rules, needed before its provider is lazily loaded. */
export interface Platform {
  /** The shortest interval between messages that one destination sustains. */
  intervalMs: number;
  /** The message size limit, and how to measure a text after escaping. */
  size: { limit: number; unit: string; of(text: string): number };
  /** Describes what is wrong with a webhook URL, without quoting the URL. */
  webhookProblem?(url: URL): string | undefined;
  botAddress?: {
    example: string;
    description: string;
    /** Returns the normalized address, or undefined if it is invalid. */
    read(input: string): string | undefined;
  };
}

/** The text that goes out: `chat.text`, else the subject above the text or what the HTML says. */
export function chatText(
  parts: StructuredMessage,
  method: string,
  { size }: Platform,
): { text: string; warning?: Reason } {
  const own = parts.chat?.text?.trim() ? parts.chat.text : undefined;
  const text = own ?? [parts.subject?.trim(), plainText(parts)].filter(Boolean).join('\n');
  if (!text) {
    throw InvalidInputError.at('message', `${method} needs a subject, text, html or chat.text`);
  }
  // A lone surrogate, such as half of a truncated emoji, is not valid in UTF-8.
  const whole = text.replace(/\p{Cs}/gu, '\uFFFD');
  // Escaping only lengthens a text, and is slow on a huge one.
  const fits = (some: string) => some.length <= size.limit && size.of(some) <= size.limit;
  if (fits(whole)) return { text: whole };
  const limit = `${method} takes at most ${size.limit} ${size.unit}`;
  return {
    text: truncate(whole.slice(0, size.limit), fits),
    warning: { code: 'truncated', message: `The end of the text was left out, as ${limit}` },
  };
}
