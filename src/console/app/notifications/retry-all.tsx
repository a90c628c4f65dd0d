import { useEffect, useState } from 'preact/hooks';
import { ApiError, call } from '../api.js';
import { channelName, formatDuration, plural } from '../format.js';
import { Dialog } from '../ui/dialog.js';
import { Facts, Notice, type Fact } from '../ui/page.js';
import { EXACT, exactOf, listNotifications, type Filter } from './filter.js';

const CONCURRENCY = 4;
const BATCH = 200;
const RATE_LIMIT_PAUSE_MS = 1000;

interface Progress {
  found: number;
  retried: number;
  /** How many the API refused, by its reason. */
  refused: Map<string, number>;
  /** More pages follow, so `found` will grow. The store is never counted ahead. */
  hasMore: boolean;
}

export function statusesToRetry({ status }: Filter): string[] {
  return ['failed', 'partial'].filter((retryable) => !status || status === retryable);
}

export function RetryAll({ filter, onClose }: { filter: Filter; onClose: () => void }) {
  const [controller] = useState(() => new AbortController());
  const [progress, setProgress] = useState<Progress>();
  const [ending, setEnding] = useState<{ error?: Error }>();
  useEffect(() => () => controller.abort(), []);

  function start() {
    retryAll(filter, controller.signal, setProgress).then(
      () => setEnding({}),
      (error: Error) => setEnding({ error }),
    );
  }

  const next = ending
    ? { label: 'Close', act: onClose }
    : progress
      ? { label: 'Stop', act: () => controller.abort() }
      : { label: 'Retry them', act: start };

  return (
    <Dialog title="Retry all failed" onClose={onClose}>
      {progress ? (
        <Report
          progress={progress}
          ended={ending && (ending.error || controller.signal.aborted ? 'Stopped' : 'Done')}
        />
      ) : (
        <Scope filter={filter} />
      )}
      {ending?.error && <Notice tone="bad">{ending.error.message}</Notice>}
      <div class="row end">
        {!progress && (
          <button class="button" onClick={onClose}>
            Go back
          </button>
        )}
        <button
          class="button primary"
          // The button's action changes after a click, so ignore the second of a double click.
          onClick={({ detail: clicks }) => clicks < 2 && next.act()}
        >
          {next.label}
        </button>
      </div>
    </Dialog>
  );
}

function Scope({ filter }: { filter: Filter }) {
  const { q, method, hours } = filter;
  return (
    <>
      <p>Every failed delivery in this filter is sent again, on all pages. What went out is not.</p>
      <Facts
        facts={[
          ['Search', q],
          ...exactOf(filter).map(([name, value]): Fact => [EXACT[name], value]),
          ['Status', statusesToRetry(filter).join(' or ')],
          ['Channel', method ? channelName(method) : 'any'],
          [
            'Created',
            hours ? `in the last ${formatDuration(Number(hours) * 3600)}` : 'at any time',
          ],
        ]}
      />
    </>
  );
}

function Report({ progress, ended }: { progress: Progress; ended?: string }) {
  const { found, retried, refused, hasMore } = progress;
  const handled = [...refused.values()].reduce((sum, count) => sum + count, retried);
  return (
    <>
      <progress aria-label="Progress" max={found || 1} value={ended && !found ? 1 : handled} />
      <p role="status">
        {ended && `${ended}. `}
        {ended && !found
          ? 'Nothing in this filter has failed.'
          : `Retried ${retried.toLocaleString()} of ${hasMore ? 'at least ' : ''}${plural(found, 'notification')}.`}
      </p>
      {[...refused].map(([reason, count]) => (
        <Notice key={reason} tone="warn">
          {count.toLocaleString()} skipped: {reason}
        </Notice>
      ))}
    </>
  );
}

/** Pages from newest to oldest, so that a notification that fails again is not retried twice. */
async function retryAll(filter: Filter, signal: AbortSignal, report: (progress: Progress) => void) {
  const progress: Progress = { found: 0, retried: 0, refused: new Map(), hasMore: true };
  const cursors = new Map<string, string | null>(statusesToRetry(filter).map((s) => [s, null]));
  // A retry can turn a failed notification into a partial one, which the other list then holds.
  const seen = new Set<string>();
  report({ ...progress });

  async function retry(paths: string[]) {
    try {
      for (const path of paths) await retryOnRateLimit(() => call('POST', path));
      progress.retried++;
    } catch (error) {
      if (!(error instanceof ApiError) || ![404, 409].includes(error.status)) throw error;
      progress.refused.set(error.message, (progress.refused.get(error.message) ?? 0) + 1);
    }
    report({ ...progress });
  }

  while (cursors.size > 0 && !signal.aborted) {
    const pending: string[][] = [];
    for (const [status, cursor] of cursors) {
      const { items, nextCursor } = await retryOnRateLimit(() =>
        listNotifications({ ...filter, status }, { limit: BATCH, cursor }),
      );
      if (nextCursor) cursors.set(status, nextCursor);
      else cursors.delete(status);

      for (const { id, deliveries } of items) {
        const failed = deliveries.filter(
          ({ status, method }) =>
            status === 'failed' && (!filter.method || method === filter.method),
        );
        // A notification in a digest has no deliveries: the digest itself is listed, and retried
        // once.
        if (failed.length === 0 || seen.has(id)) continue;
        seen.add(id);
        const path = `notifications/${id}/retry`;
        pending.push(filter.method ? failed.map((one) => `${path}?deliveryId=${one.id}`) : [path]);
      }
    }
    Object.assign(progress, { found: seen.size, hasMore: cursors.size > 0 });
    report({ ...progress });
    while (pending.length > 0 && !signal.aborted) {
      await Promise.all(pending.splice(0, CONCURRENCY).map(retry));
    }
  }
}

async function retryOnRateLimit<Answer>(request: () => Promise<Answer>): Promise<Answer> {
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 429) throw error;
      await new Promise((resolve) => setTimeout(resolve, RATE_LIMIT_PAUSE_MS));
    }
  }
}
