import { useState } from 'preact/hooks';
import type { StatsView } from '../api.js';
import { channelName, formatTime } from '../format.js';

/** The number of time buckets that GET /stats covers. */
const BUCKETS = 60;
const STEPS: Partial<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

/** Sent and failed over time. The pointer or the arrow keys pick one bar to read. */
export function Chart({ stats, method }: { stats: StatsView; method: string }) {
  const [picked, pick] = useState<number>();
  const since = Date.parse(stats.since);
  const bucketMs = stats.bucketSeconds * 1000;

  const total = { sent: 0, failed: 0 };
  const bars = Array.from({ length: BUCKETS }, () => ({ ...total }));
  for (const { at, status, count, method: own } of stats.outcomes) {
    const bar = bars[Math.floor((Date.parse(at) - since) / bucketMs)];
    if (!bar || own !== method || (status !== 'sent' && status !== 'failed')) continue;
    bar[status] += count;
    total[status] += count;
  }
  const peak = Math.max(...bars.map(({ sent, failed }) => sent + failed));
  // One failure among thousands must still be seen.
  const height = (count: number) => (count ? `max(2px, ${(count / peak) * 100}%)` : '0');
  const { sent, failed } = bars[picked ?? -1] ?? total;

  function step(event: KeyboardEvent) {
    const by = STEPS[event.key];
    if (by) pick(Math.min(BUCKETS - 1, Math.max(0, (picked ?? BUCKETS) + by)));
  }
  return (
    <div class="chart">
      <p class="legend" aria-live={picked === undefined ? 'off' : 'polite'}>
        <span class="sent">{sent.toLocaleString()} sent</span>{' '}
        <span class="failed">{failed.toLocaleString()} failed</span>{' '}
        <small class="muted">
          {picked === undefined
            ? peak > 0 && `peak ${peak.toLocaleString()}`
            : formatTime(since + picked * bucketMs)}
        </small>
      </p>
      <div
        class="bars"
        role="img"
        tabIndex={0}
        aria-label={`${channelName(method)} over time: ${total.sent} sent, ${total.failed} failed`}
        onKeyDown={step}
        onBlur={() => pick(undefined)}
        onPointerLeave={() => pick(undefined)}
      >
        {bars.map((bar, index) => (
          <div
            key={index}
            class={index === picked ? 'picked' : ''}
            onPointerEnter={() => pick(index)}
          >
            <i class="failed" style={{ height: height(bar.failed) }} />
            <i class="sent" style={{ height: height(bar.sent) }} />
          </div>
        ))}
      </div>
      <p class="axis muted">
        <span>{formatTime(since)}</span> <span>now</span>
      </p>
    </div>
  );
}
