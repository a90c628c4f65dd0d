import type { Priority } from '../../notification/notification.strategy.js';
import type { Job } from '../../storage/queue.js';
import type { Notification } from '../../storage/records.js';

export const TIMER_LANE = 'timers';
const RANKS: Record<Priority, number> = { low: 0, normal: 1, high: 2 };

export interface Channel {
  method: string;
  route?: string;
}

export function laneOf({ method, route }: Channel): string {
  return route ? `send/${method}/${route}` : `send/${method}`;
}

export function channelOf(lane: string): Channel | undefined {
  const [kind, method, route] = lane.split('/');
  return kind === 'send' && method ? { method, route } : undefined;
}

/** The jobs that a notification should have in the queue. */
export function jobsOf(notification: Notification): Job[] {
  const { id, deliveries, timer, contentBytes: bytes } = notification;
  const priority = RANKS[notification.priority];
  const jobs: Job[] = [];
  for (const delivery of deliveries) {
    if (!delivery.job) continue;
    jobs.push({ ...delivery.job, lane: laneOf(delivery), priority, subject: delivery.id, bytes });
  }
  if (timer) jobs.push({ ...timer, lane: TIMER_LANE, priority, subject: id, bytes: 0 });
  return jobs;
}
