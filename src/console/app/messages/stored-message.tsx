import { call, type RenderedDraft, type StructuredMessage } from '../api.js';
import { useResource } from '../hooks.js';
import { MessageView, type Shown } from './message-view.js';
import { shownAs } from './shown-as.js';

interface StoredMessageProps {
  method: string;
  message: StructuredMessage;
}

/** A notification's message on one channel. Markdown is stored as written, so the service formats it. */
export function StoredMessage({ method, message }: StoredMessageProps) {
  const hasMarkdown = Boolean(message.markdown ?? message.email?.markdown);
  const { data, error } = useResource(
    async (signal) => (hasMarkdown ? formatted(method, message, signal) : null),
    [method, message],
  );
  if (hasMarkdown && data === undefined && !error) return <p class="stage muted">Loading…</p>;
  return <MessageView {...(data ?? shownAs(method, message))} />;
}

async function formatted(
  method: string,
  message: StructuredMessage,
  signal: AbortSignal,
): Promise<Shown | null> {
  // A stored attachment is listed without its content, which the preview would refuse.
  const { markdown, text, html } = message.email ?? {};
  const bodies = { ...message, email: { markdown, text, html } };
  const body = { template: {}, message: bodies, methods: [method] };
  const { previews } = await call<RenderedDraft>('POST', 'templates/preview', { body, signal });
  const shown = previews?.[0];
  if (!shown?.content) return null;
  if (method !== 'email') return shown;
  // The preview's envelope is that of a sample user, so only its body is taken.
  const { content } = shown;
  return {
    method,
    content: { ...message.email, subject: content.subject, text: content.text, html: content.html },
  };
}
