import { z } from 'zod';
import { InvalidInputError, type Reason } from '../../notification/errors.js';
import { optional } from '../../notification/fields.schema.js';
import type { StructuredMessage } from '../../notification/message.js';
import { textSchema } from '../../notification/message.schema.js';
import { markdownText } from '../markdown/markdown-text.js';
import { paragraphsOf, type Paragraph } from '../markdown/paragraphs.js';
import { formattedBody, plainText } from '../plain-text.js';
import type { AnyVendor, Vendor } from '../vendor.js';
import { truncate } from './truncate.js';

/** Error codes after which `ChatStrategy` pauses a destination or a webhook. */
export const RATE_LIMITED = 'rate_limited';
export const WEBHOOK_GONE = 'webhook_gone';

export const chatPartSchema = z.strictObject({ text: optional(textSchema) });

export interface ChatContent {
  /** Plain text. Each provider disables mentions and formatting in it. */
  text: string;
  /** The same with formatting, for a message in Markdown. */
  paragraphs?: Paragraph[];
}

export interface Chat extends ChatContent {
  /** A webhook's name, or the id that a bot knows the chat by. */
  to: string;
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
  /** The message size limit, and how to measure a message after escaping. */
  size: { limit: number; unit: string; of(content: ChatContent): number };
  /** Describes what is wrong with a webhook URL, without quoting the URL. */
  webhookProblem?(url: URL): string | undefined;
  botAddress?: {
    example: string;
    description: string;
    /** Returns the normalized address, or undefined if it is invalid. */
    read(input: string): string | undefined;
  };
}

/** What goes out: `chat.text`, else the subject above the body. Too long a message loses its formatting first. */
export function chatContent(
  parts: StructuredMessage,
  method: string,
  { size }: Platform,
): ChatContent & { warning?: Reason } {
  const own = parts.chat?.text?.trim() ? parts.chat.text : undefined;
  const subject = parts.subject?.trim();
  const document = own ? undefined : formattedBody(parts, subject);
  const body = own ?? ((document && markdownText(document)) || plainText(parts, subject));
  const text = own ?? [subject, body].filter(Boolean).join('\n');
  if (!text) {
    throw InvalidInputError.at('message', `${method} needs a subject, text, html or chat.text`);
  }
  // A lone surrogate, such as half of a truncated emoji, is not valid in UTF-8.
  const whole = text.replace(/\p{Cs}/gu, '\uFFFD');
  // Escaping only lengthens a text, and is slow on a huge one.
  const fits = (some: string) => some.length <= size.limit && size.of({ text: some }) <= size.limit;
  if (document && whole === text && whole.length <= size.limit) {
    const title: Paragraph[] = subject
      ? [{ type: 'text', spans: [{ text: subject, bold: true }] }]
      : [];
    const formatted = { text, paragraphs: [...title, ...paragraphsOf(document.blocks)] };
    if (size.of(formatted) <= size.limit) return formatted;
  }
  if (fits(whole)) return { text: whole };
  const limit = `${method} takes at most ${size.limit} ${size.unit}`;
  return {
    text: truncate(whole.slice(0, size.limit), fits),
    warning: { code: 'truncated', message: `The end of the text was left out, as ${limit}` },
  };
}
