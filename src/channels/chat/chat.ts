import { z } from 'zod';
import { InvalidInputError, type Reason } from '../../notification/errors.js';
import { optional } from '../../notification/fields.schema.js';
import type { Message } from '../../notification/message.js';
import { textSchema } from '../../notification/message.schema.js';
import { messageReader } from '../message-reader.js';
import { plainText } from '../plain-text.js';
import type { AnyVendor, Vendor } from '../vendor.js';
import { truncate } from './truncate.js';

/** The codes of the two failures that a chat strategy remembers. */
export const RATE_LIMITED = 'rate_limited';
export const WEBHOOK_GONE = 'webhook_gone';

export const chatPartSchema = z.strictObject({ text: optional(textSchema) });

const readMessage = messageReader('chat', chatPartSchema);

export interface Chat {
  /** A webhook's name, or the id that a bot knows the chat by. */
  to: string;
  /** Plain. Each provider sees to it that it neither pings nor formats. */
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

/** A vendor that is a method of its own. It is created once for its bot and once for each webhook. */
export interface ChatVendor<Options, Name extends string> extends Vendor<Chat, Options, Name> {
  platform: Platform;
}

export type AnyChatVendor = AnyVendor<Chat> & { platform: Platform };

/** What must be known of a chat service before any of its code is loaded. */
export interface Platform {
  /** The pace that one destination can keep up. */
  intervalMs: number;
  /** The most that a message holds, and the size of a text once it is escaped. */
  size: { limit: number; unit: string; of(text: string): number };
  /** What is wrong with a webhook's URL, in words that do not repeat it. */
  webhookFault?(url: URL): string | undefined;
  botAddress?: {
    example: string;
    description: string;
    /** In its usual form, or nothing if it is not one. */
    read(given: string): string | undefined;
  };
}

/** The text that goes out: `chat.text`, else the subject above the text or what the HTML says. */
export function chatText(
  message: Message,
  method: string,
  { size }: Platform,
): { text: string; warning?: Reason } {
  const parts = readMessage(message);
  const own = parts.part?.text?.trim() ? parts.part.text : undefined;
  const text = own ?? [parts.subject?.trim(), plainText(parts)].filter(Boolean).join('\n');
  if (!text) {
    throw InvalidInputError.at('message', `${method} needs a subject, text, html or chat.text`);
  }
  // Half an emoji, left by a careless cut, is not valid in UTF-8.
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
