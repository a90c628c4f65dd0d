import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import type { Answer } from '../../http/exchange.js';
import type { VendorContext } from '../../vendor.js';
import { ApiProvider, type ApiDescription, type ApiRequest } from '../api/api.provider.js';
import { copiesOf, textOf, unlessEmpty } from '../api/fields.js';
import { listAt, textAt } from '../api/json.js';
import { toSendError } from '../api/vendor-error.js';
import type { CheckedAttachment } from '../attachments.js';
import { DELIVERY_TAG, taggable } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { Mailbox } from '../mailbox.js';
import { messageIdOf } from '../mime.js';

export interface SendGridOptions {
  apiKey?: string;
  /** In base64, as SendGrid shows it. */
  webhookPublicKey?: string;
  baseUrl?: string;
}

const API: ApiDescription = {
  title: 'SendGrid',
  settings: { login: 'SENDGRID_API_KEY', endpoint: 'SENDGRID_BASE_URL' },
  reservedHeaders: /^x-sg-/i,
  errorRules: [
    ['quota', /credits exceeded|exceeded your messaging limits/],
    ['sender', /sender identity|^400 from\b/],
    ['unknown', /^400 attachments\b/],
    ['message', /^400 (personalizations|subject|content|reply_to|headers)\b/],
  ],
};

const NO_TRACKING = {
  click_tracking: { enable: false, enable_text: false },
  open_tracking: { enable: false },
  ganalytics: { enable: false },
};

export class SendGridProvider extends ApiProvider {
  private readonly apiKey: string;
  private readonly baseUrl: string;

  constructor(
    { apiKey = '', baseUrl = 'https://api.sendgrid.com' }: SendGridOptions,
    context: VendorContext,
  ) {
    super(API, context);
    this.apiKey = apiKey;
    this.baseUrl = baseUrl;
  }

  async verify(): Promise<string> {
    const answer = await this.probe({ url: `${this.baseUrl}/v3/scopes` });
    if (answer.status !== 200) throw this.failure(answer);
    if (listAt(answer.json, 'scopes').includes('mail.send')) return 'SendGrid accepted the key';
    throw toSendError(API.title, 'account', 'SENDGRID_API_KEY lacks the Mail Send permission');
  }

  protected get secrets(): string[] {
    return [this.apiKey];
  }

  protected request(email: Email, options: SendOptions): ApiRequest {
    const id = taggable(options.deliveryId);
    const { cc, bcc } = copiesOf(email);
    const personalization = {
      to: [contact(email.to)],
      cc: unlessEmpty(cc.map(contact)),
      bcc: unlessEmpty(bcc.map(contact)),
      custom_args: id && { [DELIVERY_TAG]: id },
    };
    const mail = {
      personalizations: [personalization],
      from: contact(email.from),
      reply_to: email.replyTo && contact(email.replyTo),
      subject: email.subject,
      // SendGrid requires text/plain before text/html.
      content: [
        { type: 'text/plain', value: textOf(email) },
        { type: 'text/html', value: email.html },
      ].filter(({ value }) => value),
      headers: { ...email.headers, 'Message-ID': messageIdOf(email, options) },
      attachments: unlessEmpty(email.attachments.map(file)),
      tracking_settings: options.sensitive ? NO_TRACKING : undefined,
    };
    return { url: `${this.baseUrl}/v3/mail/send`, body: JSON.stringify(mail) };
  }

  protected authorize({ headers }: ApiRequest) {
    return { ...headers, authorization: `Bearer ${this.apiKey}` };
  }

  protected accepted({ status, headers }: Answer): SendResult | undefined {
    const providerMessageId = textAt(headers, 'x-message-id') || undefined;
    return status === 202 || providerMessageId ? { providerMessageId } : undefined;
  }

  protected parseError({ json }: Answer) {
    const errors = listAt(json, 'errors').map((error) =>
      `${textAt(error, 'field')} ${textAt(error, 'message')}`.trim(),
    );
    return { reply: errors.join(' ') };
  }
}

function contact({ name, address }: Mailbox) {
  return { email: address, name: name || undefined };
}

/** SendGrid rejects a semicolon in a file name or type, so type parameters are dropped. */
function file({ filename, contentType, content, cid }: CheckedAttachment) {
  return {
    content,
    filename: filename.replaceAll(';', '_'),
    type: contentType.replace(/ *;.*/, ''),
    disposition: cid ? 'inline' : 'attachment',
    content_id: cid,
  };
}
