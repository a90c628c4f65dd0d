// A test checks each answer here against its schema, and that no answer is without one.
import type { BroadcastView } from '../broadcasts/broadcast.schema.js';
import type { NotificationView } from '../outbox/views.schema.js';
import { ADA, BROADCAST_ID, ITEM, NOTIFICATION_ID, SHIPPED } from './request-examples.js';

const at = '2030-01-31T09:00:00.000Z';

function notification(status: 'queued' | 'sent'): NotificationView {
  const sent = status === 'sent';
  const provider = sent ? 'smtp' : null;
  const delivery = {
    id: `${NOTIFICATION_ID}-1`,
    method: 'email',
    to: ADA.email,
    status,
    fallback: false,
    provider,
    providerMessageId: sent ? `<${NOTIFICATION_ID}-1@example.com>` : null,
    error: null,
    createdAt: at,
    updatedAt: at,
    nextAttemptAt: sent ? null : at,
    attempts: sent
      ? [{ provider, startedAt: at, durationMs: 84, outcome: status, error: null }]
      : [],
    receipts: [],
  };
  const id = NOTIFICATION_ID;
  return { id, status, createdAt: at, service: 'shop', priority: 'normal', deliveries: [delivery] };
}

const BROADCAST: BroadcastView = {
  id: BROADCAST_ID,
  status: 'sending',
  topic: 'news',
  total: 1000,
  counts: {
    scheduled: 40,
    queued: 450,
    sending: 5,
    sent: 480,
    delivered: 0,
    failed: 4,
    suppressed: 21,
    expired: 0,
    canceled: 0,
    partial: 0,
  },
  createdAt: at,
  methods: ['email'],
  service: 'shop',
  priority: 'low',
  category: 'news',
};

const SENT = { ...notification('sent'), summary: 'Your order has shipped' };
const USER = { id: '42', ...ADA, locale: 'en-GB', preferences: { news: { sms: false } } };
const VERSION = { name: 'shipped', version: 2, createdAt: at };
const CATEGORY = { name: 'news', label: 'Product news', description: 'About once a month' };
const HEALTHY = { state: 'closed', retryAt: null, lastError: null };
const TEXT = { text: 'Your parcel arrives today' };
const SUPPRESSION = {
  method: 'sms',
  address: ADA.phone,
  category: null,
  reason: { code: 'opted_out', message: 'The recipient replied STOP' },
  source: 'recipient',
  createdAt: at,
  expiresAt: null,
  others: [],
};

export const STATUS_EVENT = {
  type: 'delivery.sent',
  timestamp: at,
  data: { notificationId: SENT.id, delivery: SENT.deliveries[0], metadata: { orderId: 'A-1042' } },
};

const lastPage = (...items: unknown[]) => ({ items, nextCursor: null });

/** Keyed by schema name, or by "name status" where the status changes the example. */
export const ANSWER_EXAMPLES: Record<string, object> = {
  Notification: SENT,
  'Notification 202': notification('queued'),
  NotificationPage: lastPage(SENT),
  BatchResult: { results: [{ status: 202, notification: notification('queued') }] },
  Preview: {
    deliveries: [
      { method: 'sms', to: ADA.phone, content: TEXT, sendAt: at, segments: 1, suppressed: null },
    ],
  },
  Canceled: { canceled: 1 },
  Strategies: {
    default: 'email',
    strategies: [{ name: 'email', configured: true, providers: [{ name: 'smtp', ...HEALTHY }] }],
  },
  StoredTemplate: { ...VERSION, ...SHIPPED },
  SavedTemplate: { ...VERSION, ...SHIPPED },
  CheckedTemplate: { warnings: [] },
  TemplateUsage: { items: [{ name: 'shipped', as: 'layout' }] },
  PreferencesLink: { url: 'https://notify.example.com/preferences/c2FtcGxl' },
  TemplateList: { items: [VERSION] },
  TemplateVersionPage: lastPage(VERSION, { ...VERSION, version: 1 }),
  RenderedTemplate: { message: { subject: 'Order A-1042 has shipped' } },
  StoredUser: { ...USER, devices: [] },
  UserPage: lastPage(USER),
  InboxToken: { token: 'nni_eyJ1c2VySWQiOiI0MiJ9.…', expiresAt: at },
  InboxPage: { ...lastPage(ITEM), unread: 1, unseen: 1 },
  InboxCounts: { unread: 1, unseen: 0 },
  InboxPreferences: {
    categories: [CATEGORY],
    preferences: { news: { inbox: true, email: false } },
  },
  TopicPage: lastPage({ name: 'news', size: 1000 }),
  MemberPage: lastPage('42', '43'),
  MembersAdded: { name: 'news', size: 1002, added: 2 },
  MembersRemoved: { name: 'news', size: 1001, removed: 1 },
  Broadcast: BROADCAST,
  BroadcastPage: lastPage(BROADCAST),
  StoredCategory: CATEGORY,
  CategoryList: { items: [CATEGORY] },
  Suppression: SUPPRESSION,
  SuppressionPage: lastPage(SUPPRESSION),
  ImportResult: { imported: 999, refused: [{ index: 7, detail: 'id: Required (string)' }] },
  SandboxPage: lastPage({
    id: ITEM.id,
    notificationId: NOTIFICATION_ID,
    deliveryId: `${NOTIFICATION_ID}-1`,
    createdAt: at,
    method: 'sms',
    to: ADA.phone,
    content: TEXT,
  }),
  Stats: {
    since: at,
    bucketSeconds: 1440,
    outcomes: [{ at, method: 'email', status: 'sent', count: 480 }],
    reputation: [{ method: 'email', offered: 482, bounced: 4, complained: 0 }],
    backlog: [{ method: 'email', queued: 12, scheduled: 40, oldestDueSeconds: 0.4 }],
  },
  WebhookStatus: { configured: true, ...HEALTHY, waiting: 0, oldestSeconds: 0, limit: 1_000_000 },
  BounceReading: { found: 1, matched: 1 },
  Key: { name: 'billing', role: 'sender' },
  Health: { status: 'ok' },
};
