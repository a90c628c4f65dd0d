// The client's only imports from the server. They are types, so the client cannot drift from the
// server and loads none of its code. In the client's own package they are written out in full.
import type { z } from 'zod';
import type { broadcastRequestSchema } from '../broadcasts/broadcast.schema.js';
import type { deviceSchema } from '../notification/user.schema.js';
import type {
  cancelByKeySchema,
  notificationFiltersSchema,
} from '../notify/notifications.schema.js';
import type { notifyRequestSchema } from '../outbox/accept/request.schema.js';
import type { profileSchema } from '../users/profile.schema.js';

export type {
  InboxCounts,
  InboxItem,
  InboxPage,
  InboxPreferences,
  InboxSwitches,
  InboxToken,
} from '../inbox/inbox.schema.js';
export type { BatchResult, ProblemDetails, StrategiesView } from '../notify/notify.schema.js';
export type { NotificationPage } from '../notify/notifications.schema.js';
export type { TemplateList, TemplateView } from '../templates/templates-http.schema.js';
export type { UserView } from '../users/users-http.schema.js';
export type { DeliveryView, NotificationView, PreviewView } from '../outbox/views.schema.js';
export type { BroadcastPage, BroadcastView } from '../broadcasts/broadcast.schema.js';
export type {
  MemberPage,
  MembersAdded,
  MembersRemoved,
  TopicPage,
} from '../broadcasts/topic.schema.js';
export type { CategoryList, CategoryView } from '../consent/category.schema.js';
export type { PreferencesLink } from '../consent/preferences-link.schema.js';
export type { WebhookPayload } from '../webhooks/webhook-payload.js';

export type NotifyBody = z.input<typeof notifyRequestSchema>;
export type BroadcastBody = z.input<typeof broadcastRequestSchema>;
export type CancelByKey = z.input<typeof cancelByKeySchema>;
export type NotificationFilter = z.input<typeof notificationFiltersSchema>;
export type Profile = z.input<typeof profileSchema>;
export type Device = z.input<typeof deviceSchema>;
