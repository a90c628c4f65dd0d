import { SendError, type FailureKind } from '../../../notification/errors.js';

const LOGIN_ERROR =
  /auth|token|scope|account_inactive|access_?(denied|limited)|no_permission|team_access|two_factor|enterprise_is_restricted/;
const MOVING = 'the workspace is being moved into an organisation';

const ERRORS: Record<string, [FailureKind, string]> = {
  is_archived: ['gone', 'the channel is archived'],
  // Not `gone`: Slack gives the same error for a private channel that the bot is not in.
  channel_not_found: ['rejected', 'there is no such channel, or the bot is not invited to it'],
  not_in_channel: ['misconfigured', 'invite the bot to the channel'],
  messages_tab_disabled: ['misconfigured', "turn on the app's Messages tab"],
  team_added_to_org: ['retryable', MOVING],
  org_login_required: ['retryable', MOVING],
  message_limit_exceeded: ['retryable', 'the workspace has sent too many messages'],
  service_unavailable: ['retryable', 'it is unavailable'],
  request_timeout: ['retryable', 'it did not get the whole request'],
  internal_error: ['uncertain', 'the fault is on its side'],
  fatal_error: ['uncertain', 'the fault is on its side'],
};
const ABOUT_ONE_DESTINATION = ['not_in_channel', 'messages_tab_disabled'];

/**
 * Maps a Slack error name to a `SendError`, or undefined if unknown. `setting` names the
 * credentials.
 */
export function slackError(name: string, setting: string): SendError | undefined {
  const [kind, meaning] =
    (Object.hasOwn(ERRORS, name) ? ERRORS[name] : undefined) ??
    (LOGIN_ERROR.test(name) ? (['misconfigured', `check ${setting} and its scopes`] as const) : []);
  const details = { recipientOnly: ABOUT_ONE_DESTINATION.includes(name) };
  return (
    kind && new SendError(kind, `slack_${name}`, `Slack reported ${name}: ${meaning}`, details)
  );
}
