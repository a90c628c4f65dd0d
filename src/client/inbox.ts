// The entry for browsers. Nothing that it imports needs Node or Nest.
export { NotifyApiError, NotifyConnectionError, NotifyError } from './errors.js';
export { InboxClient } from './inbox-client.js';
export type {
  InboxAction,
  InboxClientOptions,
  InboxQuery,
  InboxSelection,
} from './inbox-client.js';
export type {
  InboxCounts,
  InboxItem,
  InboxPage,
  InboxPreferences,
  InboxSwitches,
  InboxToken,
} from './server-types.js';
