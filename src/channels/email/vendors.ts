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
  /** The primary relay, then its backups. */
  smtp?: SmtpOptions[];
  /** True if bounces of plain SMTP are processed, so even sensitive email is kept awaiting one. */
  readsBounces?: boolean;
  dkim?: DkimOptions;
}
