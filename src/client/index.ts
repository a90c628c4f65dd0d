export type {
  NotificationPage,
  ProblemDetails,
  StrategiesView as Strategies,
  TemplateList,
  TemplateView as StoredTemplate,
  UserView as StoredUser,
} from '../api/responses.schema.js';
export type {
  DeliveryView as Delivery,
  NotificationView as Notification,
  PreviewView as Preview,
} from '../outbox/views.schema.js';
export type { WebhookPayload } from '../webhooks/webhook-payload.js';
export { NotifyApiError, NotifyConnectionError, NotifyError, NotSentError } from './errors.js';
export { NotifyClient } from './notify-client.js';
export { NotifyClientModule, type NotifyClientAsyncOptions } from './notify-client.module.js';
export type * from './types.js';
export { verifyWebhook, WebhookVerificationError } from './verify-webhook.js';
