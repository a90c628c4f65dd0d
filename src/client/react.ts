'use client';
// The entry for React. No other entry imports it, since React is an optional peer dependency.
export type { InboxAction, InboxItem } from './inbox.js';
export { Inbox, type InboxProps } from './react/inbox.js';
export type { InboxSessionOptions } from './react/session.js';
export { useInbox, type UseInboxOptions, type UseInboxResult } from './react/use-inbox.js';
export type { StringOverrides as InboxStrings } from './widget-strings.js';
