import { Injectable } from '@nestjs/common';
import { parse } from 'jsonc-parser';
import { plainText } from '../channels/plain-text.js';
import { structured, type Message } from '../notification/message.js';
import type { Content, Notification } from '../notification/records.js';
import { NotificationRepository } from '../storage/notification.repository.js';

const MAX_LENGTH = 120;
/** How much stored content to read. The message comes first, and the whole may be megabytes. */
const PREFIX_LENGTH = 32_768;

/**
 * Makes a one-line summary of each notification. Summaries are derived from the content and not
 * stored, so they are erased with it and add no cost to a send.
 */
@Injectable()
export class Summaries {
  constructor(private readonly notifications: NotificationRepository) {}

  /** Returns one summary for each notification, in the same order. */
  async of(notifications: Notification[]): Promise<(string | undefined)[]> {
    // A notification in a digest has no content of its own.
    const ids = notifications.map(({ id, digestId, sensitive, userErased }) =>
      sensitive || userErased ? '' : (digestId ?? id),
    );
    const beginnings = await this.notifications.contentPrefixes(ids.filter(Boolean), PREFIX_LENGTH);
    return ids.map((id) => {
      const json = beginnings.get(id) ?? 'null';
      // Truncated JSON needs the slower, error-tolerant parser.
      const content = (
        json.length < PREFIX_LENGTH ? JSON.parse(json) : parse(json)
      ) as Partial<Content> | null;
      return content?.message ? summaryOf(content.message) : undefined;
    });
  }
}

/** The subject, or else the first words. */
function summaryOf(message: Message): string | undefined {
  const { subject, text, markdown, html, sms, push, inbox } = structured(message);
  const candidates = [subject, push?.title, inbox?.title, text, sms?.text, push?.body, inbox?.body];
  const source =
    candidates.find((each) => each?.trim()) ??
    plainText({
      markdown: markdown?.slice(0, 10 * MAX_LENGTH),
      html: html?.slice(0, PREFIX_LENGTH),
    }) ??
    '';
  const line = source
    .trimStart()
    .slice(0, 10 * MAX_LENGTH)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trimEnd();
  if (line.length <= MAX_LENGTH) return line || undefined;
  // Ends at a word where one ends nearby, and never inside a pair of surrogates.
  return `${line.slice(0, MAX_LENGTH).replace(/ \S{0,20}$|\p{Cs}$/u, '')}…`;
}
