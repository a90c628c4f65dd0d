import type { Paragraph } from '../../../channels/markdown/paragraphs.js';
import type { StructuredMessage } from '../api.js';
import { plural } from '../format.js';
import { Icon } from '../ui/icon.js';
import { Facts } from '../ui/page.js';
import { EmailView } from './email-view.js';
import { Paragraphs } from './formatted-text.js';
import { InboxItem } from './inbox-item.js';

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
  if (method === 'push') return <PushCard push={content} />;
  if (method === 'inbox') return <InboxItem item={content} />;
  const { text, paragraphs, ...rest }: { text?: unknown; paragraphs?: Paragraph[] } = content;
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
        {Array.isArray(paragraphs) ? (
          <div class="bubble formatted">
            <Paragraphs paragraphs={paragraphs} />
          </div>
        ) : (
          <p class="bubble" dir="auto">
            {text}
          </p>
        )}
        <p class="muted">{[...size, encoding].filter(Boolean).join(' · ')}</p>
      </div>
    </div>
  );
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
