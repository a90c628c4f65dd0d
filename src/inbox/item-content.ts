import { readMessage } from '../channels/message.schema.js';
import { plainText } from '../channels/plain-text.js';
import { InvalidInputError } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import type { InboxPart, Message } from '../notification/message.js';
import { isSafeLink } from './safe-link.js';

/** An item's content. It is stored as JSON: add fields, never rename or reuse one. */
export interface ItemContent extends InboxPart {
  data?: Record<string, unknown>;
  category?: string;
}

/** Builds an item's content from a message. Throws if the message cannot be shown in an inbox. */
export function itemContent(message: Message): ItemContent {
  const parts = readMessage(message);
  const { subject, data, inbox = {} } = parts;
  const title = filled(inbox.title) ?? filled(subject);
  const body = filled(inbox.body) ?? shortened(filled(plainText(parts)));
  const url = filled(inbox.url);

  if (!title && !body) {
    throw InvalidInputError.at('message', 'An inbox item needs a title or a body');
  }
  if (url && !isSafeLink(url)) {
    const forms = 'Must be a full http(s) URL, or a path such as /orders/42';
    throw InvalidInputError.at('message.inbox.url', forms);
  }
  if (data && Buffer.byteLength(JSON.stringify(data)) > LIMITS.inboxDataBytes) {
    const limit = `An inbox item's data may be ${LIMITS.inboxDataBytes} bytes`;
    throw InvalidInputError.at('message.data', limit);
  }
  return { title, body, url, data };
}

/** Truncates instead of rejecting, since the text may be shared with a long email. */
function shortened(text: string | undefined): string | undefined {
  if (!text || text.length <= LIMITS.inboxBodyLength) return text;
  return `${text.slice(0, LIMITS.inboxBodyLength - 1).replace(/\p{Surrogate}$/u, '')}…`;
}

function filled(text: string | undefined): string | undefined {
  return text?.trim() || undefined;
}
