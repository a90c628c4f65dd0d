import { startMailgunFake } from './mailgun.js';
import { startPostmarkFake } from './postmark.js';
import { startResendFake } from './resend.js';
import { startSendGridFake } from './sendgrid.js';
import { startSesFake } from './ses.js';

export const MAIL_APIS = {
  ses: startSesFake,
  sendgrid: startSendGridFake,
  postmark: startPostmarkFake,
  mailgun: startMailgunFake,
  resend: startResendFake,
};
