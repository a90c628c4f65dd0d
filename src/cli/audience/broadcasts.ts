import { setTimeout } from 'node:timers/promises';
import { NotifyClient } from '../../client/notify-client.js';
import type { BroadcastView } from '../../client/server-types.js';
import { contentOf, type ContentFlags } from '../content.js';
import { Progress } from '../progress.js';
import { columns, EXIT, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';

const POLL_MS = 250;
/** A long broadcast outlives a restart of the service, and so should the progress bar. */
const RETRIES_WHILE_WATCHING = 10;

export interface BroadcastFlags extends TargetFlags, ContentFlags {
  exclude?: string[];
  wait: boolean;
}

export async function broadcast(topic: string, text: string | undefined, flags: BroadcastFlags) {
  const { exclude, idempotencyKey, wait } = flags;
  const request = { ...(await contentOf(text, flags)), topic, ...(exclude && { exclude }) };
  const client = new NotifyClient(targetOf(flags));
  const accepted = await client.broadcast(request, { idempotencyKey });
  if (!wait || accepted.status === 'scheduled') return { ...reportOf(accepted), exitCode: EXIT.ok };

  // Print how to cancel first, since Ctrl-C stops only this command and not the broadcast.
  process.stderr.write(`Accepted. To stop it: nest-notify broadcasts cancel ${accepted.id}\n`);
  return follow(client, accepted.id);
}

export function watch(id: string, flags: TargetFlags): Promise<Report> {
  return follow(new NotifyClient(targetOf(flags)), id);
}

export async function show(id: string, flags: TargetFlags): Promise<Report> {
  return reportOf(await new NotifyClient(targetOf(flags)).getBroadcast(id));
}

export async function cancel(id: string, flags: TargetFlags): Promise<Report> {
  const canceled = await new NotifyClient(targetOf(flags)).cancelBroadcast(id);
  return { ...reportOf(canceled), exitCode: EXIT.ok };
}

export async function list(flags: TargetFlags): Promise<Report> {
  const page = await new NotifyClient(targetOf(flags)).listBroadcasts();
  const rows = page.items.map((each) => [
    each.id,
    each.createdAt,
    each.topic,
    each.status,
    `${number(each.total - underWay(each))} of ${number(each.total)}`,
    ...(each.waiting ? [`waiting: ${each.waiting.code}`] : []),
  ]);
  return { json: page, lines: rows.length > 0 ? columns(rows) : ['There are no broadcasts'] };
}

async function follow(client: NotifyClient, id: string): Promise<Report> {
  const progress = new Progress('members');
  const explained = new Set<string>();
  try {
    for (let retries: number | undefined; ; retries = RETRIES_WHILE_WATCHING) {
      const latest = await client.getBroadcast(id, { retries });
      const { waiting } = latest;
      if (waiting && !explained.has(waiting.code)) {
        explained.add(waiting.code);
        progress.clear();
        process.stderr.write(`Waiting: ${waiting.message}\n`);
      }
      progress.show(latest.total - underWay(latest), latest.total);
      if (underWay(latest) === 0) return reportOf(latest);
      await setTimeout(POLL_MS);
    }
  } finally {
    progress.clear();
  }
}

function reportOf(view: BroadcastView): Report {
  const { id, status, topic, total, counts } = view;
  const rows = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([name, count]) => [`  ${name}`, number(count).padStart(number(total).length)]);
  const lines = [`${id} ${status}: ${number(total)} in ${topic}`, ...columns(rows)];
  if (view.waiting) lines.push(`Waiting: ${view.waiting.message}`);
  if (counts.failed > 0) lines.push(`For why: GET /notifications?broadcastId=${id}&status=failed`);
  // Suppressed members are not failures: they were not meant to get the broadcast.
  const isWhole = status === 'finished' && counts.failed + counts.expired + counts.partial === 0;
  const isOver = status === 'finished' || status === 'canceled';
  return { json: view, lines, exitCode: isWhole ? EXIT.ok : isOver ? EXIT.failed : EXIT.underWay };
}

function underWay({ counts }: BroadcastView): number {
  return counts.scheduled + counts.queued + counts.sending;
}

function number(count: number): string {
  return count.toLocaleString('en');
}
