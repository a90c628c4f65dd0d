import type { StatsView } from '../api.js';
import { Badge } from '../ui/page.js';

/** The rates at which mailbox providers and vendors begin to hold mail back. */
const RATES = [
  { count: 'bounced', warn: 0.02, bad: 0.05 },
  { count: 'complained', warn: 0.001, bad: 0.003 },
] as const;

const percent = new Intl.NumberFormat(undefined, { style: 'percent', maximumSignificantDigits: 2 });

export function Reputation(counts: StatsView['reputation'][number]) {
  return (
    <p class="row reputation">
      {RATES.map(({ count, warn, bad }) => {
        // A report can arrive in a later period than its mail, so cap the rate at 100%.
        const share = counts[count] && counts[count] / Math.max(counts.offered, counts[count]);
        return (
          <span key={count} title={`${counts[count]} of ${counts.offered}`}>
            <Badge tone={share >= bad ? 'bad' : share >= warn ? 'warn' : 'plain'}>
              {percent.format(share)} {count}
            </Badge>
          </span>
        );
      })}
    </p>
  );
}
