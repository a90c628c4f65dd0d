import type { WebhookStatus } from '../api.js';
import { formatDuration, formatTime, plural } from '../format.js';
import { Notice } from '../ui/page.js';

/** A receiver that lags by more than this gets a notice even if it is not failing. */
const BEHIND_SECONDS = 60;

export function WebhookNotice({ status }: { status: WebhookStatus }) {
  const { configured, lastError, retryAt, waiting, oldestSeconds, limit } = status;
  if (!configured || (!lastError && oldestSeconds < BEHIND_SECONDS)) return null;
  return (
    <Notice tone={lastError ? 'bad' : 'warn'}>
      <strong>Your webhook receiver is {lastError ? 'failing' : 'behind'}.</strong>{' '}
      {lastError && `${lastError.message}. `}
      {waiting > 0 &&
        `${plural(waiting, 'event')} waiting, the oldest for ${formatDuration(oldestSeconds)}. `}
      {waiting >= limit && 'The oldest are being dropped (WEBHOOK_BACKLOG_LIMIT). '}
      {retryAt && `Next try: ${formatTime(retryAt, 'second')}.`}
    </Notice>
  );
}
