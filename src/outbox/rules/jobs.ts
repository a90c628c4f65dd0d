import type { Priority } from '../../notification/notification.strategy.js';
import type { JobRef, Notification } from '../../notification/records.js';
import type { Job } from '../../storage/queue.js';
import { isWaiting } from './status.js';

export const TIMER_QUEUE = 'timers';
export const DIGEST_QUEUE = 'digests';
const RANKS: Record<Priority, number> = { low: 0, normal: 1, high: 2 };

export interface QueueKey {
  method: string;
  route?: string;
}

export function queueNameOf({ method, route }: QueueKey): string {
  return route ? `send/${method}/${route}` : `send/${method}`;
}

export function channelOf(queueName: string): QueueKey | undefined {
  const [kind, method, route] = queueName.split('/');
  return kind === 'send' && method ? { method, route } : undefined;
}

/** The jobs that a notification should have in the queue. */
export function jobsOf(notification: Notification): Job[] {
  const { id, deliveries, timer, contentBytes, digest } = notification;
  const priority = RANKS[notification.priority];
  const jobs: Job[] = [];
  const add = ({ id, runAt }: JobRef, queueName: string, subject: string, bytes: number) =>
    jobs.push({ id, runAt, queueName, priority, subject, bytes });
  for (const delivery of deliveries) {
    const queueName =
      digest?.stale && isWaiting(delivery.status) ? DIGEST_QUEUE : queueNameOf(delivery);
    if (delivery.job) add(delivery.job, queueName, delivery.id, contentBytes);
  }
  if (timer) add(timer, TIMER_QUEUE, id, 0);
  return jobs;
}
