export interface Attachment {
  filename: string;
  /** Base64. */
  content: string;
  contentType?: string;
  /** Makes it an inline image that the HTML shows with `src="cid:…"`. */
  cid?: string;
}

export interface EmailPart {
  from?: string;
  replyTo?: string;
  cc?: string | string[];
  bcc?: string | string[];
  headers?: Record<string, string>;
  attachments?: Attachment[];
}

export interface SmsPart {
  text?: string;
}

export interface ChatPart {
  text?: string;
}

export interface PushPart {
  title?: string;
  body?: string;
  url?: string;
  image?: string;
  badge?: number;
  sound?: string;
  collapseKey?: string;
  /** The Android notification channel, which the app must have created. */
  channelId?: string;
  silent?: boolean;
}

export interface InboxPart {
  title?: string;
  body?: string;
  /** http(s), or a path on the site that shows the inbox. */
  url?: string;
}

/** The fields that every channel reads, and an optional part for each channel. */
export interface StructuredMessage {
  subject?: string;
  text?: string;
  html?: string;
  data?: Record<string, unknown>;
  email?: EmailPart;
  sms?: SmsPart;
  push?: PushPart;
  chat?: ChatPart;
  inbox?: InboxPart;
}

export type Message = string | StructuredMessage;

export function structured(message: Message): StructuredMessage {
  return typeof message === 'string' ? { text: message } : message;
}
