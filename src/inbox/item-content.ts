import type { Block } from '../channels/markdown/document.js';
import { markdownText } from '../channels/markdown/markdown-text.js';
import { readMessage } from '../channels/message.schema.js';
import { paragraphsOf } from '../channels/markdown/paragraphs.js';
import { spansHtml } from '../channels/markdown/span-html.js';
import { formattedBody, plainText } from '../channels/plain-text.js';
import { InvalidInputError } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import type { InboxPart, Message, StructuredMessage } from '../notification/message.js';
import { isSafeLink } from './safe-link.js';

/** An item's content. It is stored as JSON: add fields, never rename or reuse one. */
export interface ItemContent extends InboxPart {
  /** The body with its formatting, if it was written in Markdown. */
  bodyHtml?: string;
  data?: Record<string, unknown>;
  category?: string;
}

/** Builds an item's content from a message. Throws if the message cannot be shown in an inbox. */
export function itemContent(message: Message): ItemContent {
  const parts = readMessage(message);
  const { subject, data, inbox = {} } = parts;
  const title = filled(inbox.title) ?? filled(subject);
  const { body, bodyHtml } = bodyOf(parts, title);
  const url = checkedLink(inbox.url, 'url');
  const imageUrl = checkedLink(inbox.imageUrl, 'imageUrl');
  const actions = inbox.actions?.map(({ label, url: given }, index) => ({
    label,
    url: requireLink(given.trim(), `actions.${index}.url`),
  }));

  if (!title && !body) {
    throw InvalidInputError.at('message', 'An inbox item needs a title or a body');
  }
  if (data && Buffer.byteLength(JSON.stringify(data)) > LIMITS.inboxDataBytes) {
    const limit = `An inbox item's data may be ${LIMITS.inboxDataBytes} bytes`;
    throw InvalidInputError.at('message.data', limit);
  }
  return { title, body, bodyHtml, url, imageUrl, actions, data };
}

function bodyOf(
  message: StructuredMessage,
  title?: string,
): Pick<ItemContent, 'body' | 'bodyHtml'> {
  const own = filled(message.inbox?.body);
  const document = own ? undefined : formattedBody(message, title);
  if (!document) return { body: own ?? shortened(filled(plainText(message, title))) };

  const body = filled(markdownText(document));
  const isWhole = body !== undefined && body.length <= LIMITS.inboxBodyLength;
  return isWhole ? { body, bodyHtml: htmlOf(document.blocks) } : { body: shortened(body) };
}

/** Only p, blockquote, pre, br, strong, em, del, code, and a with its href. */
function htmlOf(blocks: Block[]): string {
  return paragraphsOf(blocks)
    .map(({ type, spans }) => {
      const tag = { text: 'p', quote: 'blockquote', code: 'pre' }[type];
      return `<${tag}>${spansHtml(spans).replaceAll('<br>\n', '<br>')}</${tag}>`;
    })
    .join('');
}

function checkedLink(given: string | undefined, field: string): string | undefined {
  const link = filled(given);
  return link && requireLink(link, field);
}

function requireLink(link: string, field: string): string {
  if (isSafeLink(link)) return link;
  const forms = 'Must be a full http(s) URL, or a path such as /orders/42';
  throw InvalidInputError.at(`message.inbox.${field}`, forms);
}

/** Truncates instead of rejecting, since the text may be shared with a long email. */
function shortened(text: string | undefined): string | undefined {
  if (!text || text.length <= LIMITS.inboxBodyLength) return text;
  return `${text.slice(0, LIMITS.inboxBodyLength - 1).replace(/\p{Surrogate}$/u, '')}…`;
}

function filled(text: string | undefined): string | undefined {
  return text?.trim() || undefined;
}
