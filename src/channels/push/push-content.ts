import { InvalidInputError, type Issue } from '../../notification/errors.js';
import { structured, type Message, type PushPart } from '../../notification/message.js';
import type { Device } from '../../notification/user.js';
import { plainText } from '../plain-text.js';

export type PushContent = PushPart & { data?: Record<string, unknown> };

/** One notification for one device. */
export interface Push<Target extends Device = Device> {
  device: Target;
  content: PushContent;
}

const VISIBLE_FIELDS = ['title', 'body', 'image', 'badge', 'sound', 'channelId'] as const;
const UNSAFE_SCHEMES = ['javascript:', 'vbscript:', 'data:', 'file:', 'blob:'];
/** A valid collapse key. It is sent as an HTTP header, which APNs limits to 64 bytes. */
const COLLAPSE_KEY = /^(?! )[\x20-\x7e]{1,64}(?<! )$/;

/** Builds a message's push content. Throws if the content is invalid for every provider. */
export function pushContent(message: Message): PushContent {
  const parts = structured(message);
  const { subject, data, push = {} } = parts;
  const title = filled(push.title) ?? (push.silent ? undefined : filled(subject));
  const content: PushContent = {
    title,
    body: filled(push.body) ?? (push.silent ? undefined : filled(plainText(parts, title))),
    url: filled(push.url)?.trim(),
    image: filled(push.image)?.trim(),
    badge: push.badge,
    sound: filled(push.sound),
    collapseKey: filled(push.collapseKey),
    channelId: filled(push.channelId)?.trim(),
    silent: push.silent,
    data,
  };
  throwIfIssues([...issuesOf(content)]);
  return content;
}

/** True if the push has a title or body. Otherwise it only sets the badge or wakes the app. */
export function isShown({ title, body }: PushContent): boolean {
  return Boolean(title ?? body);
}

function* issuesOf(content: PushContent): Generator<Issue> {
  const { url, image, collapseKey, silent } = content;
  const at = (field: string, message: string) => ({ path: `message.push.${field}`, message });

  if (silent) {
    for (const field of VISIBLE_FIELDS) {
      if (content[field] !== undefined) yield at(field, 'A silent push shows nothing; use data');
    }
  } else if (!isShown(content) && content.badge === undefined) {
    yield {
      path: 'message',
      message: 'A push needs a title, a body or a badge, unless it is silent',
    };
  }
  if (image && !silent && !isShown(content)) yield at('image', 'Needs a title or a body');
  if (url && (!URL.canParse(url) || UNSAFE_SCHEMES.includes(new URL(url).protocol))) {
    yield at('url', 'Must be a full web address or a link into your app');
  }
  if (image && !(URL.canParse(image) && /^https?:\/\//i.test(image))) {
    yield at('image', 'Must be a full http(s) URL');
  }
  if (collapseKey && !COLLAPSE_KEY.test(collapseKey)) {
    yield at('collapseKey', 'At most 64 printable ASCII characters, with no space at either end');
  }
}

/**
 * Reports `data` keys that `fields` would overwrite, for providers that send those fields as data.
 */
export function clashesWithData(content: PushContent, fields: ('url' | 'image')[]): Issue[] {
  return fields
    .filter(
      (field) => content[field] && (content.data?.[field] ?? content[field]) !== content[field],
    )
    .map((field) => ({
      path: `message.data.${field}`,
      message: `message.push.${field} is sent under this key; rename one of them`,
    }));
}

export function oversize(service: string, bytes: number, limit: number): Issue[] {
  const message = `Takes ${bytes} bytes with its data, and ${service} allows ${limit}`;
  return bytes > limit ? [{ path: 'message', message }] : [];
}

export function throwIfIssues(issues: Issue[], code?: string): void {
  if (issues.length > 0) throw new InvalidInputError(issues, code);
}

function filled(text: string | undefined): string | undefined {
  return text?.trim() ? text : undefined;
}
