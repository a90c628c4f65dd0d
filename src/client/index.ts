export { NotifyApiError, NotifyConnectionError, NotifyError, NotSentError } from './errors.js';
export * from './inbox.js';
export { NotifyClient } from './notify-client.js';
export { NotifyClientModule, type NotifyClientAsyncOptions } from './notify-client.module.js';
export type {
  BroadcastPage,
  BroadcastView as Broadcast,
  CategoryList,
  CategoryView as Category,
  DeliveryView as Delivery,
  MemberPage,
  MembersAdded,
  MembersRemoved,
  NotificationPage,
  NotificationView as Notification,
  PreferencesLink,
  PreviewView as Preview,
  ProblemDetails,
  StrategiesView as Strategies,
  TemplateList,
  TemplateView as StoredTemplate,
  TopicPage,
  UserView as StoredUser,
  WebhookPayload,
} from './server-types.js';
export type * from './types.js';
export { verifyWebhook, WebhookVerificationError } from './verify-webhook.js';
