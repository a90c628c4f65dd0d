import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import type { Answer } from '../../http/exchange.js';
import type { VendorContext } from '../../vendor.js';
import { ApiProvider, type ApiDescription, type ApiRequest } from '../api/api.provider.js';
import { textAt } from '../api/json.js';
import { toSendError } from '../api/vendor-error.js';
import { DELIVERY_TAG, taggable } from '../delivery-tag.js';
import type { Email } from '../email.js';
import { composeMime, envelopeOf, messageIdOf } from '../mime.js';

export interface MailgunOptions {
  apiKey?: string;
  domain?: string;
  webhookSigningKey?: string;
  baseUrl?: string;
}

const API: ApiDescription = {
  title: 'Mailgun',
  settings: {
    login: "MAILGUN_API_KEY, and MAILGUN_BASE_URL for the domain's region",
    endpoint: 'MAILGUN_DOMAIN and MAILGUN_BASE_URL',
  },
  reservedHeaders: /^x-mailgun-(?!tag$|track)/i,
  errorRules: [
    ['destination_restricted', /sandbox subdomains|authorized recipients/],
    ['rate', /too fast/],
    ['quota', /(daily|hourly|monthly|request|recipient) .{0,20}limit|limited to \d+ messages/],
    ['account', /not allowed to send|disabled|suspended|activate your|domain not found/],
    ['sender', /^400 .?from.? parameter/],
    ['message', /^400 .*parameter is (not a valid|missing)/],
  ],
};

const TRACKING = ['o:tracking', 'o:tracking-clicks', 'o:tracking-opens'];

export class MailgunProvider extends ApiProvider {
  private readonly apiKey: string;
  private readonly basic: string;
  private readonly sendUrl: string;
  private readonly domainUrl: string;

  constructor(options: MailgunOptions, context: VendorContext) {
    super(API, context);
    const { apiKey = '', domain = '', baseUrl = 'https://api.mailgun.net' } = options;
    // Mailgun's own pages show the base URL with its version, and often with the domain.
    const root = baseUrl.replace(/\/v3(\/[^/]*)?$/, '');
    this.apiKey = apiKey;
    this.basic = Buffer.from(`api:${apiKey}`).toString('base64');
    this.sendUrl = `${root}/v3/${encodeURIComponent(domain)}/messages.mime`;
    this.domainUrl = `${root}/v4/domains/${encodeURIComponent(domain)}`;
  }

  async verify(): Promise<string> {
    const answer = await this.probe({ url: this.domainUrl });
    if (answer.status === 401 || answer.status === 403) {
      // A sending-only key cannot read domains. Posting an empty form tests it without sending.
      const empty = await this.probe(await this.posting(new FormData()));
      if (empty.status !== 400) throw this.failure(empty);
      return 'Mailgun accepted the key, which may only send';
    }
    if (answer.status !== 200) throw this.failure(answer);
    const state = textAt(answer.json, 'domain.state');
    if (!/^(unverified|disabled)$/.test(state))
      return 'Mailgun accepted the key and knows the domain';
    throw toSendError(API.title, 'account', `MAILGUN_DOMAIN is ${state}`);
  }

  protected get secrets(): string[] {
    return [this.basic, this.apiKey];
  }

  protected async request(email: Email, options: SendOptions): Promise<ApiRequest> {
    const id = taggable(options.deliveryId);
    const mime = await composeMime(email, messageIdOf(email, options));
    const form = new FormData();
    for (const address of envelopeOf(email).to) form.append('to', address);
    if (id) form.append(`v:${DELIVERY_TAG}`, id);
    if (options.sensitive) for (const option of TRACKING) form.append(option, 'no');
    form.append('message', new Blob([mime as Uint8Array<ArrayBuffer>]), 'message.mime');
    return this.posting(form);
  }

  protected authorize({ headers }: ApiRequest) {
    return { ...headers, authorization: `Basic ${this.basic}` };
  }

  protected accepted({ json }: Answer): SendResult | undefined {
    const providerMessageId = textAt(json, 'id').replace(/^<|>$/g, '');
    return providerMessageId ? { providerMessageId } : undefined;
  }

  protected parseError({ json }: Answer) {
    return { reply: textAt(json, 'message') };
  }

  private async posting(form: FormData): Promise<ApiRequest> {
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type') ?? '' };
    return { url: this.sendUrl, headers, body: Buffer.from(await encoded.arrayBuffer()) };
  }
}
