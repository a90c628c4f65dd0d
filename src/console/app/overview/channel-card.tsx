import type { StatsView, StrategiesView } from '../api.js';
import { channelName, formatDuration, formatTime, shortReason } from '../format.js';
import { ChannelIcon } from '../ui/icon.js';
import { Badge, type Tone } from '../ui/page.js';
import { Chart } from './chart.js';
import { Reputation } from './reputation.js';

type Strategy = StrategiesView['strategies'][number];
type Provider = Strategy['providers'][number];

interface ChannelCardProps {
  strategy: Strategy;
  isDefault: boolean;
  stats: StatsView;
}

export function ChannelCard({ strategy, isDefault, stats }: ChannelCardProps) {
  const { name, configured, providers } = strategy;
  const { queued = 0, oldestDueSeconds = 0 } = stats.backlog.find((b) => b.method === name) ?? {};
  const reputation = name === 'email' && stats.reputation.find(({ method }) => method === name);
  return (
    <section class="card" aria-label={channelName(name)}>
      <div class="card-head">
        <h2>
          <ChannelIcon method={name} />
          {channelName(name)}
          {isDefault && <small class="muted">default</small>}
        </h2>
        {queued > 0 && (
          <small class="muted">
            {queued.toLocaleString()} waiting
            {oldestDueSeconds >= 1 && `, oldest ${formatDuration(oldestDueSeconds)}`}
          </small>
        )}
      </div>
      <Chart stats={stats} method={name} />
      {reputation && <Reputation {...reputation} />}
      <ul class="providers">
        {providers.map((provider, index) => (
          <ProviderRow key={index} {...provider} />
        ))}
        {providers.length === 0 && (
          <li class="muted">
            {configured ? 'It has no provider to report on.' : 'No provider is set up.'}
          </li>
        )}
      </ul>
    </section>
  );
}

function ProviderRow(provider: Provider) {
  const { name, route, retryAt, lastError } = provider;
  const [tone, health] = healthOf(provider);
  return (
    <li>
      <span>
        {name} {route && route !== name && <span class="muted">for {route}</span>}
      </span>
      <Badge tone={tone}>{health}</Badge>
      {lastError && (
        <small class="muted" title={lastError.message}>
          {shortReason(lastError.message)}
        </small>
      )}
      {retryAt && <small class="muted">Next try: {formatTime(retryAt, 'second')}</small>}
    </li>
  );
}

export function healthOf({ name, state, lastError }: Provider): [Tone, string] {
  if (state === 'open') return ['bad', 'Down'];
  if (state === 'half-open') return ['warn', 'Recovering'];
  if (lastError) return ['warn', 'Failing'];
  return name === 'sandbox' ? ['plain', 'Caught, not sent'] : ['good', 'Healthy'];
}
