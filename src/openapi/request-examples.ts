// A test sends each request here to the service.
import type { InboxItem } from '../inbox/inbox.schema.js';

export const NOTIFICATION_ID = '01b98d2f-6a80-7c22-b6d0-91e4f03a7c58';
export const BROADCAST_ID = '01b98d2f-6a80-7a10-9c4e-2d7f8b3e6a15';
export const ADA = { name: 'Ada', email: 'ada@example.com', phone: '+12025550143' };
const SMALLEST = { method: 'email', user: { email: ADA.email }, message: 'Your order has shipped' };
export const SHIPPED = {
  subject: 'Order {{ order }} has shipped',
  text: 'Hello {{ user.name }}, order {{ order }} is on its way.',
  locales: { de: { subject: 'Bestellung {{ order }} ist unterwegs' } },
};
export const ITEM: InboxItem = {
  id: '01b98d2f-6a84-7e10-9b52-3d7c0e6f8a19',
  title: 'Grace replied',
  body: 'Looks good to me.',
  url: '/threads/7',
  data: null,
  category: null,
  createdAt: '2030-01-31T09:00:00.000Z',
  seenAt: null,
  readAt: null,
  archivedAt: null,
};

/** By operation, then by name. */
export const REQUEST_EXAMPLES: Record<string, Record<string, object>> = {
  notify: {
    smallest: SMALLEST,
    loginCode: {
      method: 'sms',
      fallback: ['email'],
      fallbackAfterSeconds: 30,
      user: ADA,
      message: { subject: 'Your code', text: 'Your code is 481516' },
      priority: 'high',
      sensitive: true,
    },
    inboxThenEmail: {
      method: 'inbox',
      fallback: ['email'],
      fallbackAfterSeconds: 600,
      user: { id: '42', email: ADA.email },
      message: { subject: ITEM.title, text: ITEM.body, inbox: { url: ITEM.url } },
    },
    reminder: {
      ...SMALLEST,
      message: 'Your cart is waiting',
      cancelKey: 'cart-1042',
      throttle: { key: 'cart', limit: 1, windowSeconds: 86_400 },
    },
    storedUserAndTemplate: {
      method: ['email', 'sms'],
      user: { id: '42' },
      template: 'shipped',
      variables: { order: 'A-1042' },
      category: 'orders',
      metadata: { orderId: 'A-1042' },
    },
  },
  notifyBatch: {
    two: {
      notifications: [
        { ...SMALLEST, idempotencyKey: 'A-1042-shipped' },
        { method: 'sms', user: { phone: ADA.phone }, message: 'Your parcel arrives today' },
      ],
    },
  },
  preview: { sms: { method: 'sms', user: ADA, message: 'Your parcel arrives today' } },
  setDefaultStrategy: { sms: { method: 'sms' } },
  saveTemplate: { shipped: SHIPPED },
  checkTemplate: { shipped: SHIPPED },
  previewTemplate: { shipped: { template: SHIPPED, variables: { order: 'A-1042' }, user: ADA } },
  putUser: {
    ada: {
      ...ADA,
      locale: 'en-GB',
      timeZone: 'Europe/London',
      preferences: { newsletter: { sms: false } },
      quietHours: { from: '22:00', to: '08:00' },
    },
  },
  patchUser: { endQuietHours: { quietHours: null } },
  addDevice: { android: { provider: 'fcm', token: 'dGhlLXRva2VuLWZyb20tdGhlLWFwcA' } },
  createInboxToken: { anHour: { ttlSeconds: 3600 } },
  markSeen: { one: { ids: [ITEM.id] } },
  markRead: { all: { upTo: ITEM.id } },
  markUnread: { one: { ids: [ITEM.id] } },
  archive: { one: { ids: [ITEM.id] } },
  patchInboxPreferences: { noNewsByMail: { preferences: { news: { email: false } } } },
  cancelByKey: { checkedOut: { cancelKey: 'cart-1042' } },
  broadcast: {
    announcement: {
      topic: 'news',
      exclude: ['44'],
      message: { subject: 'We have moved', text: 'Find us at 1 New Street from Monday.' },
      category: 'news',
    },
  },
  addMembers: { two: { userIds: ['42', '43'] } },
  removeMembers: { one: { userIds: ['43'] } },
  putCategory: {
    news: {
      label: 'Product news',
      description: 'What is new, about once a month',
      locales: { de: { label: 'Neuigkeiten', description: 'Was es Neues gibt, etwa monatlich' } },
    },
  },
  importUsers: { dryRun: { rows: [{ id: '42', ...ADA }], dryRun: true } },
  importSuppressions: {
    unsubscribed: { rows: [{ method: 'email', address: 'alan@example.com', category: '*' }] },
  },
  addSuppression: {
    complaint: { method: 'email', address: 'grace@example.com', reason: 'Asked us to stop' },
  },
};

/** By the first part of a route, for the id or name that follows it. */
export const PATH_EXAMPLES: Record<string, string> = {
  notifications: NOTIFICATION_ID,
  broadcasts: BROADCAST_ID,
  templates: 'shipped',
  users: '42',
  topics: 'news',
  categories: 'news',
  receipts: 'twilio',
};
