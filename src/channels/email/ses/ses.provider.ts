import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { addressKey } from '../../../notification/user.js';
import type { Answer } from '../../http/exchange.js';
import type { VendorContext } from '../../vendor.js';
import { ApiProvider, type ApiDescription, type ApiRequest } from '../api/api.provider.js';
import { copiesOf, unlessEmpty } from '../api/fields.js';
import { textAt, valueAt } from '../api/json.js';
import { toSendError, type VendorError } from '../api/vendor-error.js';
import { DELIVERY_TAG, taggable } from '../delivery-tag.js';
import type { Email } from '../email.js';
import { encodeHeader } from '../header-encoding.js';
import { deniedActionIn } from '../iam-denial.js';
import type { Mailbox } from '../mailbox.js';
import { composeMime, envelopeOf, messageIdOf } from '../mime.js';
import { AwsSigner } from './aws.js';
import { awsOrigin } from './endpoint.js';

export interface SesOptions {
  region?: string;
  configurationSet?: string;
  topicArn?: string | string[];
  baseUrl?: string;
}

const API: ApiDescription = {
  title: 'Amazon SES',
  settings: {
    login: 'the AWS credentials, SES_REGION and the clock',
    endpoint: 'SES_CONFIGURATION_SET and SES_REGION',
  },
  reservedHeaders: /^x-ses-/i,
  errorRules: [
    ['quota', /daily .{0,20}quota/],
    ['rate', /^... (toomanyrequests|throttl)/],
    [
      'login',
      /^... (unrecognizedclient|invalidclienttoken|expiredtoken|missingauthentication|\w*signature)/,
    ],
    ['sender', /^... mailfromdomainnotverified|not verified/],
    [
      'account',
      /^... (accountsuspended|sendingpaused|limitexceeded|accessdenied)|configuration set/,
    ],
    ['account', /sending (is )?(paused|suspended)/],
    ['unknown', /too (large|long)|exceeds|illegal file/],
    ['message', /^400 (badrequest|messagerejected)/],
  ],
};

const NO_TRACKING = { OpenTrackingEnabled: 'DISABLED', ClickTrackingEnabled: 'DISABLED' };

export class SesProvider extends ApiProvider {
  private readonly signer: AwsSigner;
  private readonly baseUrl: string;

  constructor(
    private readonly options: SesOptions,
    context: VendorContext,
  ) {
    super(API, context);
    const { region = '', baseUrl = awsOrigin('email', region) } = options;
    this.signer = new AwsSigner(region);
    this.baseUrl = baseUrl;
  }

  async verify(): Promise<string> {
    const answer = await this.probe({ url: `${this.baseUrl}/v2/email/account` });
    const accepted = 'Amazon SES accepted the credentials';
    if (errorNameOf(answer).startsWith('AccessDenied')) {
      return `${accepted}, which may not read the account (ses:GetAccount)`;
    }
    if (answer.status !== 200) throw this.failure(answer);
    if (valueAt(answer.json, 'SendingEnabled') === false) {
      throw toSendError(API.title, 'account', 'sending is paused in this region');
    }
    return valueAt(answer.json, 'ProductionAccessEnabled') === false
      ? `${accepted}. The account is in its sandbox, and reaches only verified addresses`
      : accepted;
  }

  protected get secrets(): string[] {
    return this.signer.secrets;
  }

  protected async request(email: Email, options: SendOptions): Promise<ApiRequest> {
    const { from, to } = envelopeOf(email);
    const nonAscii = [from, ...to].find((address) => /[^ -~]/.test(address));
    if (nonAscii)
      throw toSendError(
        API.title,
        'unknown',
        `it takes no address like ${nonAscii}, which is not ASCII`,
      );

    const id = taggable(options.deliveryId);
    const { cc, bcc } = copiesOf(email);
    const addresses = (some: Mailbox[]) => unlessEmpty(some.map(({ address }) => address));
    const mime = await composeMime(email, messageIdOf(email, options));
    const mail = {
      // Includes the display name, because SES may use this field as the From header.
      FromEmailAddress: encodeHeader('From', [email.from]).replaceAll('\r\n', ''),
      Destination: {
        ToAddresses: [email.to.address],
        CcAddresses: addresses(cc),
        BccAddresses: addresses(bcc),
      },
      Content: { Raw: { Data: mime.toString('base64') } },
      EmailTags: id && [{ Name: DELIVERY_TAG, Value: id }],
      ConfigurationSetName: this.options.configurationSet,
      ConfigurationOverrides: options.sensitive ? { Tracking: NO_TRACKING } : undefined,
    };
    return { url: `${this.baseUrl}/v2/email/outbound-emails`, body: JSON.stringify(mail) };
  }

  protected authorize(request: ApiRequest, signal?: AbortSignal) {
    return this.signer.sign(request, signal);
  }

  protected accepted({ json }: Answer): SendResult | undefined {
    const providerMessageId = textAt(json, 'MessageId');
    return providerMessageId ? { providerMessageId } : undefined;
  }

  /**
   * In its sandbox, SES reports an unverified recipient in the same words as an unverified sender.
   */
  protected parseError(answer: Answer, email?: Email): Omit<VendorError, 'status'> {
    const words = textAt(answer.json, 'message') || textAt(answer.json, 'Message');
    const reply = `${errorNameOf(answer)} ${words}`;
    const action = deniedActionIn(words);
    if (action) {
      // An IAM policy may allow only the default sender, which is not an account failure.
      const category = email?.callerChoseFrom && words.includes('identity/') ? 'sender' : 'account';
      return { reply, category, fix: `that the IAM policy allows ${action}` };
    }
    const named = /identities failed the check.*?:(.*@.*)/is.exec(words)?.[1]?.toLowerCase();
    const isRecipient = email && named && !named.includes(addressKey(email.from.address));
    return isRecipient ? { reply, category: 'destination_restricted' } : { reply };
  }
}

/** AWS gives the error name as `Name:a-link` in a header, or as `a.namespace#Name` in the body. */
function errorNameOf({ headers, json }: Answer): string {
  const raw = textAt(headers, 'x-amzn-errortype') || textAt(json, '__type');
  return raw.replace(/:.*/s, '').replace(/.*#/s, '');
}
