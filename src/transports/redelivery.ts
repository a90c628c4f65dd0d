import type { Outbox } from '../outbox/accept/outbox.js';
import { fingerprint, type Submission } from '../outbox/accept/submission.js';
import type { Notification } from '../notification/records.js';
import { Problem } from '../http/problem.js';

export interface BrokerDelivery {
  /** What its publisher gave this message and no other, if anything. */
  id?: string | number;
  /** Whatever else may differ between two messages with the same body. */
  marks: unknown[];
  /** It was handed to a consumer before, which may or may not have stored it. */
  redelivered: boolean;
  /** Rejects unless the broker still has the message down as ours. */
  confirmHeld: () => Promise<unknown>;
}

/** Stores a message so that no redelivery of it is stored again. docs/transports.md has the rule. */
export async function storeOnce(
  submission: Submission,
  outbox: Outbox,
  { id, marks, redelivered, confirmHeld }: BrokerDelivery,
): Promise<Notification> {
  const { request, requestId } = submission;
  if (submission.idempotencyKey) return outbox.accept(submission);

  const key = `@amqp:${fingerprint([id ?? marks, request])}`;
  const first = await outbox.accept({ ...submission, idempotencyKey: key });
  if (id !== undefined || first.requestId === requestId) return first;

  if (redelivered) {
    const detail = `It was redelivered with no id, and notification ${first.id} is the same`;
    throw new Problem(409, 'possible_duplicate', detail);
  }
  // Had we lost the connection, `first` could be this very message, stored by another replica.
  await confirmHeld();
  return outbox.accept({ ...submission, idempotencyKey: `${key}#${requestId}` });
}
