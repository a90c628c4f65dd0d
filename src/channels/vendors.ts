// Every built-in vendor. Adding one takes its folder, and its name in one of these lists.
import { discord } from './chat/discord/discord.vendor.js';
import { slack } from './chat/slack/slack.vendor.js';
import { teams } from './chat/teams/teams.vendor.js';
import { telegram } from './chat/telegram/telegram.vendor.js';
import { mailgun } from './email/mailgun/mailgun.vendor.js';
import { postmark } from './email/postmark/postmark.vendor.js';
import { resend } from './email/resend/resend.vendor.js';
import { sendgrid } from './email/sendgrid/sendgrid.vendor.js';
import { ses } from './email/ses/ses.vendor.js';
import { smtp } from './email/smtp/smtp.vendor.js';
import type { ChannelOptions } from './options.js';
import { apns } from './push/apns/apns.vendor.js';
import { fcm } from './push/fcm/fcm.vendor.js';
import { webPush } from './push/web-push/web-push.vendor.js';
import { twilio } from './sms/twilio/twilio.vendor.js';
import { vonage } from './sms/vonage/vonage.vendor.js';
import type { AnyVendor } from './vendor.js';

export const EMAIL_VENDORS = [smtp, ses, sendgrid, postmark, mailgun, resend] as const;
export const SMS_VENDORS = [twilio, vonage] as const;
const PUSH_VENDORS = [fcm, apns, webPush] as const;
export const CHAT_VENDORS = [slack, discord, teams, telegram] as const;

export const VENDORS: readonly AnyVendor[] = [
  ...EMAIL_VENDORS,
  ...SMS_VENDORS,
  ...PUSH_VENDORS,
  ...CHAT_VENDORS,
];

/** Ours, then the user's own: those of one channel, or all. */
export function vendorsOf<Content = never>(
  { vendors = [] }: ChannelOptions,
  channel?: string,
): AnyVendor<Content>[] {
  // Theirs wins, so that adding a vendor here never breaks a plugin of the same name.
  const isReplaced = (ours: AnyVendor) =>
    vendors.some(({ name, channel }) => name === ours.name && channel === ours.channel);
  const all = [...VENDORS.filter((ours) => !isReplaced(ours)), ...vendors];
  return all.filter(
    (vendor) => vendor.channel === (channel ?? vendor.channel),
  ) as AnyVendor<Content>[];
}
