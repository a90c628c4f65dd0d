import type { Outbox } from '../outbox/accept/outbox.js';
import { fingerprint, type Submission } from '../outbox/accept/submission.js';
import type { Notification } from '../notification/records.js';
import { Problem } from '../http/problem.js';

export interface BrokerDelivery {
  /** A unique id from the publisher, if the message has one. */
  id?: string | number;
  /** Whatever else may differ between two messages with the same body. */
  marks: unknown[];
  /** The broker gave the message to a consumer before, which may or may not have stored it. */
  redelivered: boolean;
  /** Rejects unless the message is still assigned to this consumer. */
  confirmHeld: () => Promise<unknown>;
}

/** Stores a message so that no redelivery of it is stored again. docs/transports.md has the rule. */
export async function storeOnce(
  submission: Submission,
  outbox: Outbox,
  { id, marks, redelivered, confirmHeld }: BrokerDelivery,
): Promise<Notification> {
  const { request, original = request, requestId } = submission;
  if (submission.idempotencyKey) return outbox.accept(submission);

  const key = `@amqp:${fingerprint([id ?? marks, original])}`;
  const first = await outbox.accept({ ...submission, idempotencyKey: key });
  if (id !== undefined || first.requestId === requestId) return first;

  if (redelivered) {
    const detail = `It was redelivered with no id, and notification ${first.id} is the same`;
    throw new Problem(409, 'possible_duplicate', detail);
  }
  // If the connection was lost, `first` could be this very message, stored by another replica.
  await confirmHeld();
  return outbox.accept({ ...submission, idempotencyKey: `${key}#${requestId}` });
}
