export interface Attachment {
  filename: string;
  /** Base64. */
  content: string;
  contentType?: string;
  /** Makes it an inline image that the HTML shows with `src="cid:…"`. */
  cid?: string;
}

/** The forms in which a body can be written. */
export interface Body {
  /** Serves every channel. `text`, `html` or a channel's own part wins where it is given. */
  markdown?: string;
  text?: string;
  html?: string;
}

/** A body here is for email alone, in place of the message's. */
export interface EmailPart extends Body {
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
  /** An avatar, at an address of the same kind as `url`. */
  imageUrl?: string;
  /** Up to two buttons. */
  actions?: { label: string; url: string }[];
}

/** The fields that every channel reads, and an optional part for each channel. */
export interface StructuredMessage extends Body {
  subject?: string;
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

/** The body that an email is made from. */
export function emailBodyOf({ markdown, text, html, email }: StructuredMessage): Body {
  return {
    markdown: email?.markdown ?? markdown,
    text: email?.text ?? text,
    html: email?.html ?? html,
  };
}
