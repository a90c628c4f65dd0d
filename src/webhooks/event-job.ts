import { timeOfId } from '../storage/ids.js';
import type { Job } from '../storage/queue.js';
import type { EventJob } from './webhook-event.repository.js';

export const WEBHOOK_QUEUE = 'webhooks';

export function jobOf({ id, job_id, run_at }: EventJob): Job {
  const runAt = run_at ?? timeOfId(id);
  // First tries go ahead of retries, so that events which always fail hold up no others.
  const priority = job_id ? 0 : 1;
  return { id: job_id ?? id, queueName: WEBHOOK_QUEUE, priority, runAt, subject: id, bytes: 0 };
}
