import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { addressKey } from '../../../notification/user.js';
import type { Answer } from '../../http/exchange.js';
import type { VendorContext } from '../../vendor.js';
import { ApiProvider, type ApiDescription, type ApiRequest } from '../api/api.provider.js';
import { copiesOf, textOf, unlessEmpty } from '../api/fields.js';
import { textAt } from '../api/json.js';
import type { VendorError } from '../api/vendor-error.js';
import { DELIVERY_TAG, taggable } from '../delivery-tag.js';
import type { Email } from '../email.js';
import { formatMailbox, type Mailbox } from '../mailbox.js';
import { messageIdOf } from '../mime.js';

export interface PostmarkOptions {
  serverToken?: string;
  messageStream?: string;
  webhookSecret?: string;
  baseUrl?: string;
}

/**
 * Postmark returns nearly all errors as HTTP 422, so the rules match the second number, ErrorCode.
 */
const API: ApiDescription = {
  title: 'Postmark',
  settings: { login: 'POSTMARK_SERVER_TOKEN', endpoint: 'POSTMARK_BASE_URL' },
  reservedHeaders: /^x-pm-/i,
  errorRules: [
    ['login', /^... 10 /],
    ['down', /^... 100 /],
    ['sender', /^... 40[01] |^... 300 .*('from'|sender signature)/],
    ['destination_restricted', /^... 412 /],
    ['account', /^... (405|413|12\d\d) /],
    ['rate', /^... 429 /],
    ['listed', /^... 406 /],
    ['unknown', /^... 300 .*(exceed|too (large|long|many)|limit|maximum)/],
    ['message', /^... 300 /],
  ],
};

export class PostmarkProvider extends ApiProvider {
  private readonly token: string;
  private readonly baseUrl: string;

  constructor(
    private readonly options: PostmarkOptions,
    context: VendorContext,
  ) {
    super(API, context);
    this.token = options.serverToken ?? '';
    this.baseUrl = options.baseUrl ?? 'https://api.postmarkapp.com';
  }

  async verify(): Promise<string> {
    const answer = await this.probe({ url: `${this.baseUrl}/server` });
    if (answer.status !== 200) throw this.failure(answer);
    const isSandbox = textAt(answer.json, 'DeliveryType') === 'Sandbox';
    return `Postmark accepted the token${isSandbox ? ', of a sandbox server that delivers nothing' : ''}`;
  }

  protected get secrets(): string[] {
    return [this.token];
  }

  protected request(email: Email, options: SendOptions): ApiRequest {
    const id = taggable(options.deliveryId);
    const { cc, bcc } = copiesOf(email);
    const list = (mailboxes: Mailbox[]) => mailboxes.map(formatMailbox).join(', ') || undefined;
    const headers = {
      ...email.headers,
      'Message-ID': messageIdOf(email, options),
      'X-PM-KeepID': 'true',
    };
    const attachments = email.attachments.map(({ filename, content, contentType, cid }) => ({
      Name: filename,
      Content: content,
      ContentType: contentType,
      ContentID: cid && `cid:${cid}`,
    }));
    const mail = {
      From: formatMailbox(email.from),
      To: formatMailbox(email.to),
      Cc: list(cc),
      Bcc: list(bcc),
      ReplyTo: email.replyTo && formatMailbox(email.replyTo),
      Subject: email.subject,
      TextBody: textOf(email),
      HtmlBody: email.html,
      Headers: Object.entries(headers).map(([Name, Value]) => ({ Name, Value })),
      Attachments: unlessEmpty(attachments),
      Metadata: id && { [DELIVERY_TAG]: id },
      MessageStream: this.options.messageStream,
      ...(options.sensitive && { TrackLinks: 'None', TrackOpens: false }),
    };
    return { url: `${this.baseUrl}/email`, body: JSON.stringify(mail) };
  }

  protected authorize({ headers }: ApiRequest) {
    return { ...headers, 'x-postmark-server-token': this.token };
  }

  /** Postmark returns 200 if any recipient gets the email, and lists those it skipped. */
  protected accepted({ json }: Answer, email: Email): SendResult | undefined {
    const providerMessageId = textAt(json, 'MessageID');
    const skipped = inactiveIn(json);
    if (!providerMessageId || skipped.includes(addressKey(email.to.address))) return undefined;
    if (skipped.length === 0) return { providerMessageId };
    const message = `Postmark left out the inactive ${skipped.slice(0, 3).join(', ')}`;
    return { providerMessageId, warning: { code: 'recipients_refused', message } };
  }

  protected parseError({ json }: Answer, email?: Email): Omit<VendorError, 'status'> {
    const reply = `${textAt(json, 'ErrorCode')} ${textAt(json, 'Message')}`;
    const inactive = inactiveIn(json);
    if (!email || inactive.length === 0) return { reply };
    return {
      reply,
      category: inactive.includes(addressKey(email.to.address)) ? 'listed' : 'unknown',
    };
  }
}

function inactiveIn(json: unknown): string[] {
  const [, list = ''] =
    /inactive addresses: (.*?)\.?(?:\s+Inactive|$)/is.exec(textAt(json, 'Message')) ?? [];
  return list
    .split(/[\s,]+/)
    .filter((word) => word.includes('@'))
    .map(addressKey);
}
