import type { OptionsOf } from '../vendor.js';
import { mailgun } from './mailgun/mailgun.vendor.js';
import { postmark } from './postmark/postmark.vendor.js';
import { resend } from './resend/resend.vendor.js';
import { sendgrid } from './sendgrid/sendgrid.vendor.js';
import { ses } from './ses/ses.vendor.js';
import type { DkimOptions, SmtpOptions } from './smtp/smtp-options.js';
import { smtp } from './smtp/smtp.vendor.js';

export const EMAIL_VENDORS = [smtp, ses, sendgrid, postmark, mailgun, resend] as const;

export interface EmailOptions extends Omit<OptionsOf<typeof EMAIL_VENDORS>, 'smtp'> {
  from?: string;
  /** The failover chain, such as `['smtp_2', 'smtp']`. Unset, every provider that has options. */
  providers?: string[];
  /** The first is used; the others take over when it fails. */
  smtp?: SmtpOptions[];
  /** Something reads the bounces of plain SMTP, so even sensitive mail waits for one. */
  readsBounces?: boolean;
  dkim?: DkimOptions;
}
