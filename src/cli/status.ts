import { Connection } from '../client/connection.js';
import { NotifyClient } from '../client/notify-client.js';
import { isUnderWay, wentOut } from '../outbox/rules/status.js';
import type { DeliveryView, NotificationView } from '../outbox/views.schema.js';
import { columns, EXIT, type Report } from './report.js';
import { targetOf, type TargetFlags } from './target.js';

export async function status(id: string | undefined, flags: TargetFlags): Promise<Report> {
  const target = targetOf(flags);
  const client = new NotifyClient(target);
  if (id !== undefined) return reportOfNotification(await client.getNotification(id));

  await new Connection(target).call('GET', '/health/ready');
  const listed = await client.listStrategies();
  const rows = listed.strategies.flatMap(({ name, configured, providers }) => {
    if (providers.length === 0) return [[name, '-', configured ? 'loaded' : 'not configured', '']];
    return providers.map(({ name: provider, route = provider, state, lastError }) => [
      name,
      route === provider ? provider : `${provider} (${route})`,
      state === 'half-open'
        ? 'recovering'
        : isHealthy({ state, lastError })
          ? 'healthy'
          : 'failing',
      lastError?.message ?? '',
    ]);
  });
  const failing = listed.strategies.some(({ providers }) => !providers.every(isHealthy));
  const url = String(target.baseUrl);
  return {
    json: { url, ...listed },
    lines: [`${url} is ready; its default method is ${listed.default}`, ...columns(rows)],
    exitCode: failing ? EXIT.failed : EXIT.ok,
  };
}

/** A provider is rested only after several failures, but is unwell from the first. */
function isHealthy({ state, lastError }: { state: string; lastError: unknown }): boolean {
  return state === 'closed' && !lastError;
}

export function reportOfNotification(notification: NotificationView): Report {
  const { id, status, deliveries } = notification;
  const rows = deliveries.map((delivery) => [
    `  ${delivery.method}`,
    delivery.to ?? '-',
    delivery.status,
    remarksOn(delivery),
  ]);
  return {
    json: notification,
    lines: [`${id} ${status}`, ...columns(rows)],
    exitCode: wentOut(status) ? EXIT.ok : isUnderWay(status) ? EXIT.underWay : EXIT.failed,
  };
}

function remarksOn({ provider, error, nextAttemptAt }: DeliveryView): string {
  const remarks = [
    provider === 'sandbox'
      ? 'caught by the sandbox, not really sent'
      : provider && `by ${provider}`,
    error && `${error.code}: ${error.message}`,
    nextAttemptAt && `next try at ${nextAttemptAt}`,
  ];
  return remarks.filter(Boolean).join('; ');
}
