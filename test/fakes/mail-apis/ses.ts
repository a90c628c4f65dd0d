// Amazon SES, and the part of SNS that serves a certificate and takes a confirmation.
import { createHash, createHmac, randomUUID, sign } from 'node:crypto';
import { z } from 'zod';
import { loopbackCertificate } from '../certificate.js';
import { detailsOf, readMime, Reply, startMailApi } from './server.js';

const REGION = 'eu-west-1';
export const TOPIC_ARN = `arn:aws:sns:${REGION}:123456789012:mail-events`;
/** With explicit keys and no metadata service, AWS's chain never looks further. */
export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'AKIDFAKE',
  AWS_SECRET_ACCESS_KEY: 'fake/Secret+Key0123',
  AWS_SESSION_TOKEN: 'fake-session-token',
  AWS_EC2_METADATA_DISABLED: 'true',
};

const addresses = z.array(z.email()).min(1).max(50).optional();
const tagPart = z.string().regex(/^[\w-]{1,256}$/);
const schema = z.strictObject({
  FromEmailAddress: z
    .string()
    .regex(/^[ -~]+$/)
    .optional(),
  Destination: z.strictObject({
    ToAddresses: addresses,
    CcAddresses: addresses,
    BccAddresses: addresses,
  }),
  Content: z.strictObject({ Raw: z.strictObject({ Data: z.base64() }) }),
  EmailTags: z.array(z.strictObject({ Name: tagPart, Value: tagPart })).optional(),
  ConfigurationSetName: z.string().optional(),
});

export function sesError(status, name, message) {
  return new Reply(
    status,
    { message },
    { 'x-amzn-errortype': `${name}:http://internal.amazon.com/coral/` },
  );
}

/** Signature Version 4, worked out from its specification. */
function isSigned({ route, headers, body }) {
  const sha256 = (data) => createHash('sha256').update(data).digest('hex');
  const hmac = (key, data) => createHmac('sha256', key).update(data).digest();
  const [, names = ''] = /SignedHeaders=([^,]+)/.exec(headers.authorization) ?? [];
  const lines = names.split(';').map((name) => `${name}:${headers[name]}\n`);
  const canonical = [...route.split(' '), '', lines.join(''), names, sha256(body)].join('\n');
  const scope = [headers['x-amz-date']?.slice(0, 8) ?? '', REGION, 'ses', 'aws4_request'];
  const text = ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope.join('/'), sha256(canonical)].join(
    '\n',
  );
  const signature = [...scope, text]
    .reduce(hmac, `AWS4${AWS_ENV.AWS_SECRET_ACCESS_KEY}`)
    .toString('hex');
  const credential = `${AWS_ENV.AWS_ACCESS_KEY_ID}/${scope.join('/')}`;
  return (
    /\bhost;.*x-amz-date/.test(names) &&
    headers['x-amz-security-token'] === AWS_ENV.AWS_SESSION_TOKEN &&
    headers.authorization ===
      `AWS4-HMAC-SHA256 Credential=${credential}, SignedHeaders=${names}, Signature=${signature}`
  );
}

function eventOf(kind, { recipient: emailAddress, status, diagnostic }) {
  const bouncedRecipients = [
    { emailAddress, status, diagnosticCode: diagnostic && `smtp; ${diagnostic}` },
  ];
  const bounce = (bounceType, bounceSubType) => ({
    eventType: 'Bounce',
    bounce: { bounceType, bounceSubType, bouncedRecipients },
  });
  return {
    delivered: { eventType: 'Delivery', delivery: { recipients: [emailAddress] } },
    hard: bounce('Permanent', 'General'),
    soft: bounce('Transient', 'MailboxFull'),
    dropped: bounce('Permanent', 'OnAccountSuppressionList'),
    delayed: {
      eventType: 'DeliveryDelay',
      deliveryDelay: { delayedRecipients: [{ emailAddress }] },
    },
    complaint: {
      eventType: 'Complaint',
      complaint: { complainedRecipients: [{ emailAddress }], complaintSubType: null },
    },
    opened: { eventType: 'Open', open: {} },
  }[kind];
}

export async function startSesFake() {
  Object.assign(process.env, AWS_ENV);
  const fake = await startMailApi({
    async handle(request) {
      const { route, json } = request;
      if (route.endsWith('.pem')) throw new Reply(200, loopbackCertificate().cert);
      if (route.startsWith('GET /?Action=ConfirmSubscription'))
        throw new Reply(200, '<Confirmed/>');
      if (!isSigned(request))
        throw sesError(403, 'InvalidSignatureException', 'The request signature does not match');
      if (route === 'GET /v2/email/account') throw new Reply(200, fake.account);
      if (route !== 'POST /v2/email/outbound-emails')
        throw sesError(404, 'UnknownOperationException', '');
      const { Content, Destination, EmailTags = [] } = schema.parse(json);
      return {
        ...(await readMime(
          Buffer.from(Content.Raw.Data, 'base64'),
          Object.values(Destination).flat(),
        )),
        id: `0102019a1b2c3d4e-${randomUUID()}-000000`,
        tags: Object.fromEntries(EmailTags.map(({ Name, Value }) => [Name, Value])),
      };
    },
    invalid: (field, message) => sesError(400, 'BadRequestException', `${field}: ${message}`),
    taken: ({ id }) => new Reply(200, { MessageId: id }),
  });

  function signed(fields) {
    const { SigningCertURL = `${fake.url}/SimpleNotificationService-0a1b.pem`, ...given } = fields;
    const message = {
      Type: 'Notification',
      MessageId: randomUUID(),
      TopicArn: TOPIC_ARN,
      Timestamp: new Date().toISOString(),
      ...given,
    };
    const text = Object.keys(message)
      .sort()
      .map((name) => `${name}\n${message[name]}\n`)
      .join('');
    const Signature = sign('sha1', Buffer.from(text), loopbackCertificate().key).toString('base64');
    const body = JSON.stringify({ ...message, SignatureVersion: '1', Signature, SigningCertURL });
    return { body, headers: { 'content-type': 'text/plain; charset=UTF-8' } };
  }

  return Object.assign(fake, {
    account: { SendingEnabled: true, ProductionAccessEnabled: true },
    options: { region: REGION, baseUrl: fake.url },
    settings: { EMAIL_PROVIDERS: 'ses', SES_REGION: REGION, SES_BASE_URL: fake.url, ...AWS_ENV },
    hookSettings: {
      SES_TOPIC_ARN: TOPIC_ARN,
      SES_CONFIGURATION_SET: 'events',
      SES_BASE_URL: fake.url,
    },
    secrets: [AWS_ENV.AWS_SECRET_ACCESS_KEY, AWS_ENV.AWS_SESSION_TOKEN],
    refusals: {
      rejected: (echo) => sesError(400, 'MessageRejected', `Message contains a virus: ${echo}`),
      retryable: () => sesError(429, 'TooManyRequestsException', 'Maximum sending rate exceeded.'),
      misconfigured: () =>
        sesError(
          403,
          'InvalidSignatureException',
          `x-amz-security-token:${AWS_ENV.AWS_SESSION_TOKEN}`,
        ),
    },
    tagsInRelayed: (headers) =>
      Object.fromEntries(headers['x-ses-message-tags'].split(/, */).map((tag) => tag.split('='))),
    signed,
    event(mail, kind, given?) {
      const details = detailsOf(mail, kind, given);
      const tags = Object.fromEntries(
        Object.entries(details.tags).map(([name, value]) => [name, [value]]),
      );
      return signed({
        Message: JSON.stringify({
          ...eventOf(kind, details),
          ...given?.fields,
          mail: { messageId: mail.id, tags },
        }),
      });
    },
  });
}
