import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { SesOptions } from './ses.provider.js';

const REGION = '[a-z]{2,4}(-[a-z]+)+-\\d+';
const TAGS = 'X-SES-MESSAGE-TAGS';

function matching(pattern: string, example: string): formats.Format<string> {
  return (value) => {
    if (new RegExp(`^${pattern}$`).test(value)) return value;
    throw new formats.FormatError(`must be ${example}`);
  };
}

const region = matching(REGION, 'a region such as eu-west-1');
const topic = matching(
  `arn:aws[a-z-]*:sns:${REGION}:\\d{12}:[\\w-]+`,
  "a topic's ARN, arn:aws:sns:<region>:<account>:<name>",
);

export const ses: Vendor<Email, SesOptions, 'ses'> = {
  name: 'ses',
  title: 'Amazon SES',
  channel: 'email',
  help: "Credentials come from AWS's usual places: `AWS_ACCESS_KEY_ID` and `AWS_SECRET_ACCESS_KEY`, a profile, or the role of the task, pod or instance.",
  settings: {
    region: {
      name: 'SES_REGION',
      format: (value) => region(value.toLowerCase()),
      help: 'The region, such as `eu-west-1`',
    },
    configurationSet: {
      name: 'SES_CONFIGURATION_SET',
      format: matching('[\\w-]{1,64}', 'a name of letters, digits, - and _'),
      help: 'The configuration set that publishes events',
    },
    topicArn: {
      name: 'SES_TOPIC_ARN',
      format: formats.listOf(topic),
      help: 'The SNS topic whose messages are taken at `/receipts/ses`, or several, comma-separated',
    },
    baseUrl: {
      name: 'SES_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of SES's API. SNS certificates at this address are trusted too",
    },
  },
  requires: ['region'],

  async create(options, context) {
    const { SesProvider } = await import('./ses.provider.js');
    return new SesProvider(options, context);
  },

  receipts: {
    options: ['topicArn', 'configurationSet', 'baseUrl'],
    diagnose: ({ headers }) =>
      headers['x-amz-sns-rawdelivery'] === 'true'
        ? 'turn off raw message delivery on the SNS subscription, as a raw message is not signed'
        : undefined,
    relay: {
      hosts: /^email-smtp(-fips)?\.[a-z\d-]+\.(amazonaws\.(com|eu)|api\.aws)$/,
      headers(id, getHeader, { configurationSet }) {
        const callerTags = (getHeader(TAGS) ?? '').split(',').map((tag) => tag.trim());
        const kept = callerTags.filter((tag) => tag && tag.split('=')[0]?.trim() !== DELIVERY_TAG);
        return {
          [TAGS]: [...kept, `${DELIVERY_TAG}=${id}`].join(', '),
          ...(configurationSet && { 'X-SES-CONFIGURATION-SET': configurationSet }),
        };
      },
    },
    reader: async (options) => (await import('./ses-events.js')).sesEvents(options),
  },
};
