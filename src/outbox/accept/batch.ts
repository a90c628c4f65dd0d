import { setImmediate } from 'node:timers/promises';
import { RequestRejectedError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import type { Notification } from '../../notification/records.js';
import { StorageUnavailableError } from '../../storage/database.js';
import type { Outbox } from './outbox.js';
import type { Submission } from './submission.js';

/** How long a batch may keep other requests waiting. */
const MAX_TURN_MS = 50;

/** Accepts each request separately. Returns the notification or the error for each, in order. */
export async function acceptBatch(
  outbox: Outbox,
  submissions: (Submission | Error)[],
): Promise<(Notification | Error)[]> {
  const results: Promise<Notification | Error>[] = [];
  let unwrittenBytes = 0;
  let turnStart = performance.now();
  let planned = 0;
  /** Once set, this error is the result of every remaining request. */
  let halt: Error | undefined;
  const asResult = (error: Error) => {
    if (error instanceof StorageUnavailableError) halt = error;
    return error;
  };

  for (const submission of submissions) {
    if (planned >= LIMITS.batchDeliveries) halt ??= batchTooLarge();
    const next = submission instanceof Error ? submission : (halt ?? submission);
    if (next instanceof Error) {
      results.push(Promise.resolve(next));
      continue;
    }
    const { accepted, bytes, deliveries } = await outbox.begin(next);
    planned += deliveries;
    results.push(accepted.catch(asResult));
    // Templates can make a small batch large, so it is written in parts.
    if ((unwrittenBytes += bytes) > LIMITS.bodyBytes) {
      await Promise.all(results);
      unwrittenBytes = 0;
    }
    if (performance.now() - turnStart > MAX_TURN_MS) {
      await setImmediate();
      turnStart = performance.now();
    }
  }
  return Promise.all(results);
}

/** Stored users can turn a few bytes of request into a thousand deliveries each. */
function batchTooLarge(): RequestRejectedError {
  const message = `The batch has reached ${LIMITS.batchDeliveries} deliveries; send the rest in another`;
  return new RequestRejectedError('batch_too_large', message);
}
