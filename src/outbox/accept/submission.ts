import { createHash } from 'node:crypto';
import type { ChannelSnapshot } from '../../notification/broadcast-record.js';
import type { ResolvedRequest } from './request-resolver.js';
import type { NotifyRequest } from './request.schema.js';
import type { PickedStrategies } from './strategy-picker.js';

export interface Submission extends ResolvedRequest<NotifyRequest> {
  strategies: PickedStrategies;
  /** The name of the caller's key. */
  owner: string;
  idempotencyKey?: string;
  requestId?: string;
  traceparent?: string;
  broadcastId?: string;
  /** Set for a broadcast's member, which is planned after the 202: the channels' state at the 202. */
  acceptedEarlier?: { channels?: ChannelSnapshot };
}

/** A hash that is equal for equal values, whatever the order of their keys. */
export function fingerprint(value: unknown): string {
  const canonical = JSON.stringify(value, (_key, member: unknown) =>
    member && typeof member === 'object' && !Array.isArray(member)
      ? Object.fromEntries(Object.entries(member).sort(([a], [b]) => (a < b ? -1 : 1)))
      : member,
  );
  return createHash('sha256').update(canonical).digest('base64url');
}
