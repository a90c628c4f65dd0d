import type { NotificationStatus } from '../notification/records.js';

/** The tables that both engines share. JSON is held as text, and times as epoch milliseconds. */
export interface Tables {
  schema_version: { version: number };
  settings: { name: string; value: string };
  notifications: {
    id: string;
    status: NotificationStatus;
    finished_at: number | null;
    idempotency_key: string | null;
    record: string;
  };
  contents: { id: string; content: string };
  /** The search index: a row for each owner, user, method and address of a notification. */
  tags: { tag: string; id: string };
  /** The open digest for each user and key. */
  digests: { slot: string; notification_id: string; closes_at: number };
  /** Counters. Each process adds to a shard of its own, so replicas do not queue for one row. */
  backlog: { method: string; status: 'scheduled' | 'queued'; shard: number; count: number };
  service_backlog: Tables['backlog'] & { owner: string };
  outcomes: { minute: number; method: string; status: string; shard: number; count: number };
  send_rates: { provider: string; free_at: number; booked_at: number | null };
  suppressions: {
    address: string;
    method: string;
    /** Empty if the suppression applies to all messages. */
    category: string;
    record: string;
    /** When the row's last suppression expires; null if any is permanent. */
    expires_at: number | null;
  };
  /**
   * Recipients' preferences. `holder` is `address:` or `user:` plus a key; `user_id` is who chose.
   */
  choices: {
    holder: string;
    method: string;
    category: string;
    state: string;
    user_id: string | null;
    record: string;
  };
  users: { id: string; profile: string };
  devices: { address: string; user_id: string; device: string; registered_at: number };
  device_removals: { hash: string; removed_at: number };
  /** A row with no body marks a deletion. */
  templates: { name: string; version: number; body: string | null; created_at: number };
  webhook_events: {
    id: string;
    notification_id: string;
    body: string;
    tries: number;
    /** The event's queue job. Until the first retry, the job uses the event's own id and time. */
    job_id: string | null;
    run_at: number | null;
  };
  inbox_items: {
    id: string;
    user_id: string;
    /** A per-user sequence number. */
    position: number;
    delivery_id: string | null;
    created_at: number;
    seen_at: number | null;
    read_at: number | null;
    archived_at: number | null;
    content: string;
  };
  topics: { name: string; size: number; version: number };
  /** `joined_in` and `left_in` are versions of the topic. */
  topic_members: { topic: string; user_id: string; joined_in: number; left_in: number | null };
  broadcasts: {
    id: string;
    owner: string;
    topic: string;
    topic_version: number;
    idempotency_key: string | null;
    cancel_key: string | null;
    ended_at: number | null;
    record: string;
  };
  broadcast_exclusions: { broadcast_id: string; user_id: string };
  broadcast_counts: { broadcast_id: string; name: string; shard: number; count: number };
  categories: { name: string; record: string };
  /**
   * `times` is a JSON list of the due times of the notifications that count towards the throttle.
   */
  throttles: { id: string; window_ms: number; expires_at: number; times: string };
  /** The one-time tokens of processed callbacks, for replay protection. */
  receipt_tokens: { token: string; seen_at: number };
  sandbox_messages: { id: string; notification_id: string | null; message: string };
}

export const PRIMARY_KEYS: { [Table in keyof Tables]: (keyof Tables[Table] & string)[] } = {
  schema_version: ['version'],
  settings: ['name'],
  notifications: ['id'],
  contents: ['id'],
  tags: ['tag', 'id'],
  digests: ['slot'],
  backlog: ['method', 'status', 'shard'],
  service_backlog: ['owner', 'method', 'status', 'shard'],
  outcomes: ['minute', 'method', 'status', 'shard'],
  send_rates: ['provider'],
  suppressions: ['address', 'method', 'category'],
  choices: ['holder', 'method', 'category'],
  users: ['id'],
  devices: ['address'],
  device_removals: ['hash'],
  templates: ['name', 'version'],
  webhook_events: ['id'],
  inbox_items: ['user_id', 'position'],
  topics: ['name'],
  topic_members: ['topic', 'user_id', 'joined_in'],
  broadcasts: ['id'],
  broadcast_exclusions: ['broadcast_id', 'user_id'],
  broadcast_counts: ['broadcast_id', 'name', 'shard'],
  categories: ['name'],
  throttles: ['id'],
  receipt_tokens: ['token'],
  sandbox_messages: ['id'],
};
