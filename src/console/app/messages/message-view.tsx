import type { StructuredMessage } from '../api.js';
import { plural } from '../format.js';
import { Icon } from '../ui/icon.js';
import { Facts } from '../ui/page.js';
import { EmailView } from './email-view.js';

/** A message rendered for one channel: from the sandbox, from a preview, or by `shownAs`. */
export interface Shown {
  method: string;
  /** Null if the notification is sensitive. */
  content: object | null;
  segments?: number;
  encoding?: string;
}

type PushContent = NonNullable<StructuredMessage['push']> & { data?: object };

export function MessageView({ method, content, segments, encoding }: Shown) {
  if (!content) {
    return (
      <p class="stage muted">
        <Icon name="lock" />
        This notification is sensitive, so its content is never shown.
      </p>
    );
  }
  if (method === 'email') return <EmailView email={content} />;
  if (method === 'push' || method === 'inbox') return <PushCard push={content} />;
  const { text, ...rest }: { text?: unknown } = content;
  if (typeof text !== 'string' || Object.keys(rest).length > 0) {
    return <pre class="body">{JSON.stringify(content, null, 2)}</pre>;
  }

  const size = [
    plural(Array.from(text).length, 'character'),
    segments && plural(segments, 'segment'),
  ];
  return (
    <div class="stage">
      <div class="sms">
        <p class="bubble" dir="auto">
          {text}
        </p>
        <p class="muted">{[...size, encoding].filter(Boolean).join(' · ')}</p>
      </div>
    </div>
  );
}

/**
 * Picks the parts of a message that a channel uses, for when the service's preview is unavailable.
 */
export function shownAs(method: string, message: StructuredMessage): Shown {
  const { subject, text, html, data, email, sms, push, inbox } = message;
  const smsText = sms?.text ?? text;
  const body = push?.body ?? text;
  if (method === 'sms' && smsText) return { method, content: { text: smsText } };
  if (method === 'push' && (body || !html)) {
    return { method, content: { ...push, title: push?.title ?? subject, body, data } };
  }
  if (method === 'inbox' && (inbox?.body || text || !html)) {
    return { method, content: { title: subject, body: text, ...inbox, data } };
  }
  const isMail = ['email', 'sms', 'push', 'inbox'].includes(method);
  if (message.chat?.text && !isMail) return { method, content: message.chat };
  // Only the service turns HTML into text, so for any channel HTML alone is shown as mail.
  return isMail
    ? { method: 'email', content: { ...email, subject, text, html } }
    : { method, content: message };
}

function PushCard({ push }: { push: PushContent }) {
  return (
    <div class="stage">
      <div class="push">
        <span class="app-icon">
          <Icon name="push" />
        </span>
        {push.silent ? (
          <p class="muted">A silent push: the app wakes, and the person sees nothing.</p>
        ) : (
          <div>
            <strong dir="auto">{push.title}</strong>
            <p dir="auto">{push.body}</p>
          </div>
        )}
      </div>
      <Facts
        facts={[
          ['Opens', push.url],
          ['Image', push.image],
          ['Badge', push.badge?.toString()],
          ['Sound', push.sound],
          ['Android channel', push.channelId],
          ['Collapse key', push.collapseKey],
          ['Data', push.data && <code>{JSON.stringify(push.data)}</code>],
        ]}
      />
    </div>
  );
}
