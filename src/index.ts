export { defineProvider } from './channels/define-provider.js';
export { EmailNotificationStrategy } from './channels/email/email.strategy.js';
export { PushNotificationStrategy } from './channels/push/push.strategy.js';
export { SmsNotificationStrategy } from './channels/sms/sms.strategy.js';
export { NotificationModule } from './notification.module.js';
export type { NotificationAsyncOptions, NotificationOptions } from './notification.module.js';
export type { ChecksMessages, Recipient, ResolvesRecipients } from './notification/capabilities.js';
export { InvalidInputError, SendError } from './notification/errors.js';
export type { FailureKind } from './notification/errors.js';
export type { Message, StructuredMessage } from './notification/message.js';
export { NotificationService } from './notification/notification.service.js';
export type {
  NotificationStrategy,
  SendOptions,
  SendResult,
} from './notification/notification.strategy.js';
export { EMAIL_STRATEGY, PUSH_STRATEGY, SMS_STRATEGY } from './notification/tokens.js';
export type { Device, User } from './notification/user.js';
