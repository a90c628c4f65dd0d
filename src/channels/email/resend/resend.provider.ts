import { detectExtension, detectMimeType } from 'nodemailer/lib/mime-funcs';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import type { Answer } from '../../http/exchange.js';
import type { VendorContext } from '../../vendor.js';
import { ApiProvider, type ApiDescription, type ApiRequest } from '../api/api.provider.js';
import { copiesOf, textOf, unlessEmpty } from '../api/fields.js';
import { textAt } from '../api/json.js';
import type { CheckedAttachment } from '../attachments.js';
import { DELIVERY_TAG, taggable } from '../delivery-tag.js';
import type { Email } from '../email.js';
import { formatMailbox } from '../mailbox.js';
import { RESEND_ERRORS } from './resend-errors.js';

export interface ResendOptions {
  apiKey?: string;
  webhookSecret?: string;
  baseUrl?: string;
}

const API: ApiDescription = {
  title: 'Resend',
  settings: { login: 'RESEND_API_KEY', endpoint: 'RESEND_BASE_URL' },
  reservedHeaders: /^x-(resend-|ses-|notify-delivery$)/i,
  errorRules: RESEND_ERRORS,
};

const UNKNOWN_TYPE = 'application/octet-stream';

export class ResendProvider extends ApiProvider {
  private readonly apiKey: string;
  private readonly baseUrl: string;

  constructor(
    { apiKey = '', baseUrl = 'https://api.resend.com' }: ResendOptions,
    context: VendorContext,
  ) {
    super(API, context);
    this.apiKey = apiKey;
    this.baseUrl = baseUrl;
  }

  async verify(): Promise<string> {
    const answer = await this.probe({ url: `${this.baseUrl}/domains` });
    // Check the status too: with a 403, this error name means that the key is inactive.
    if (answer.status === 401 && textAt(answer.json, 'name') === 'restricted_api_key') {
      return 'Resend accepted the key, which may only send';
    }
    if (answer.status !== 200) throw this.failure(answer);
    return 'Resend accepted the key';
  }

  protected get secrets(): string[] {
    return [this.apiKey];
  }

  protected request(email: Email, { deliveryId, resends }: SendOptions): ApiRequest {
    const id = taggable(deliveryId);
    const { cc, bcc } = copiesOf(email);
    const mail = {
      from: formatMailbox(email.from),
      to: [formatMailbox(email.to)],
      cc: unlessEmpty(cc.map(formatMailbox)),
      bcc: unlessEmpty(bcc.map(formatMailbox)),
      reply_to: email.replyTo && formatMailbox(email.replyTo),
      subject: email.subject,
      text: textOf(email),
      html: email.html,
      headers: email.headers,
      attachments: unlessEmpty(email.attachments.map(file)),
      tags: id && [{ name: DELIVERY_TAG, value: id }],
    };
    return {
      url: `${this.baseUrl}/emails`,
      // A manual retry must send again, so it needs a new idempotency key.
      headers: id ? { 'idempotency-key': resends ? `${id}/${resends}` : id } : {},
      body: JSON.stringify(mail),
    };
  }

  protected authorize({ headers }: ApiRequest) {
    return { ...headers, authorization: `Bearer ${this.apiKey}` };
  }

  protected accepted({ json }: Answer): SendResult | undefined {
    const providerMessageId = textAt(json, 'id');
    return providerMessageId ? { providerMessageId } : undefined;
  }

  protected parseError({ json }: Answer) {
    return { reply: `${textAt(json, 'name')} ${textAt(json, 'message')}` };
  }
}

/**
 * Makes the file name and content type agree; otherwise Resend accepts the email and silently drops
 * it.
 */
function file({ filename, content, contentType, cid }: CheckedAttachment) {
  const [type = ''] = contentType.toLowerCase().split(/ *;/);
  const typeOfName = detectMimeType(filename);
  const sent = { filename, content, content_type: contentType, content_id: cid };
  if (typeOfName === type) return sent;
  if (typeOfName !== UNKNOWN_TYPE) {
    return { ...sent, content_type: typeOfName + contentType.slice(type.length) };
  }
  const renamed = `${filename}.${detectExtension(type)}`;
  return detectMimeType(renamed) === type ? { ...sent, filename: renamed } : sent;
}
