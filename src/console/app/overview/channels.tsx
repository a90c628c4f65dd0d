import type { StatsView, StrategiesView } from '../api.js';
import { channelName } from '../format.js';
import { ChannelIcon } from '../ui/icon.js';
import { Badge } from '../ui/page.js';
import { ChannelCard, healthOf } from './channel-card.js';

type Strategy = StrategiesView['strategies'][number];

/** A card for each active channel, and a list entry for each idle one. */
export function Channels({ channels, stats }: { channels: StrategiesView; stats: StatsView }) {
  const isActive = ({ name, providers }: Strategy) =>
    stats.outcomes.some(({ method }) => method === name) ||
    stats.backlog.some(({ method, queued }) => method === name && queued > 0) ||
    providers.some(({ lastError }) => lastError);
  const active = channels.strategies.filter(isActive);
  const idle = channels.strategies.filter((strategy) => !isActive(strategy));
  return (
    <>
      {active.length > 0 && (
        <div class={active.length > 3 ? 'channels many' : 'channels'}>
          {active.map((strategy) => (
            <ChannelCard
              key={strategy.name}
              strategy={strategy}
              isDefault={strategy.name === channels.default}
              stats={stats}
            />
          ))}
        </div>
      )}
      {idle.length > 0 && (
        <section class="card" aria-label="Idle channels">
          <div class="card-head">
            <h2>Nothing sent in this period</h2>
          </div>
          <ul class="idle">
            {idle.map((strategy) => (
              <Idle key={strategy.name} {...strategy} />
            ))}
          </ul>
        </section>
      )}
    </>
  );
}

function Idle({ name, configured, providers }: Strategy) {
  const [tone, health] = providers[0]
    ? healthOf(providers[0])
    : (['plain', configured ? 'Ready' : 'Not set up'] as const);
  return (
    <li title={providers.map((provider) => provider.name).join(', ')}>
      <ChannelIcon method={name} /> {channelName(name)} <Badge tone={tone}>{health}</Badge>
    </li>
  );
}
