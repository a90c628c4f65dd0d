import { Connection } from '../client/connection.js';
import { NotifyApiError } from '../client/errors.js';
import { NotifyClient } from '../client/notify-client.js';
import { isUnderWay, wentOut } from '../outbox/rules/status.js';
import type { DeliveryView, NotificationView } from '../outbox/views.schema.js';
import type { WebhookStatus } from '../webhooks/webhook-status.schema.js';
import { columns, EXIT, type Report } from './report.js';
import { targetOf, type TargetFlags } from './target.js';

export async function status(id: string | undefined, flags: TargetFlags): Promise<Report> {
  const target = targetOf(flags);
  const client = new NotifyClient(target);
  if (id !== undefined) return reportOfNotification(await client.getNotification(id));

  const service = new Connection(target);
  await service.call('GET', '/health/ready');
  const listed = await client.listStrategies();
  const rows = listed.strategies.flatMap(({ name, configured, providers }) => {
    if (providers.length === 0) return [[name, '-', configured ? 'loaded' : 'not configured', '']];
    return providers.map(({ name: provider, route = provider, ...health }) => [
      name,
      route === provider ? provider : `${provider} (${route})`,
      healthLabel(health),
      health.lastError?.message ?? '',
    ]);
  });
  const webhook = await webhookOf(service);
  if (webhook) {
    const remarks = [webhook.lastError?.message, webhook.waiting && `${webhook.waiting} waiting`];
    rows.push(['webhook', '-', healthLabel(webhook), remarks.filter(Boolean).join('; ')]);
  }
  const parts = [
    ...listed.strategies.flatMap(({ providers }) => providers),
    ...(webhook ? [webhook] : []),
  ];
  const failing = parts.some((health) => healthLabel(health) !== 'healthy');
  const url = String(target.baseUrl);
  return {
    json: { url, ...listed, webhook },
    lines: [`${url} is ready; its default method is ${listed.default}`, ...columns(rows)],
    exitCode: failing ? EXIT.failed : EXIT.ok,
  };
}

/**
 * The circuit opens only after several failures, but a provider shows as failing from the first.
 */
function healthLabel({ state, lastError }: { state: string; lastError: unknown }): string {
  if (state === 'half-open') return 'recovering';
  return state === 'closed' && !lastError ? 'healthy' : 'failing';
}

/** Returns undefined if no webhook is set, this key may not ask, or the service is too old. */
async function webhookOf(service: Connection): Promise<WebhookStatus | undefined> {
  try {
    const status = await service.call<WebhookStatus>('GET', '/webhooks/status');
    return status.configured ? status : undefined;
  } catch (error) {
    if (error instanceof NotifyApiError && [403, 404].includes(error.status)) return undefined;
    throw error;
  }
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
