import { optionError } from '../../option-error.js';
import { numbered } from '../../provider.js';
import { readPhone } from '../phone.js';

export interface TwilioOptions {
  accountSid: string;
  /** Also the key that signs Twilio's callbacks. */
  authToken?: string;
  apiKey?: string;
  apiSecret?: string;
  from?: string;
  messagingServiceSid?: string;
  baseUrl?: string;
}

/** One set of Twilio options, checked. */
export interface TwilioAccount {
  name: string;
  accountSid: string;
  /** The API key and its secret if there is one, else the account and its auth token. */
  login: { username: string; password: string };
  authToken?: string;
  sender: { from?: string; messagingServiceSid?: string };
  baseUrl?: string;
  /** Every credential, in each form that a reply could echo. */
  secrets: string[];
}

export function resolveAccount(options: TwilioOptions, index: number): TwilioAccount {
  const { accountSid, authToken, apiKey, apiSecret, messagingServiceSid, baseUrl } = options;
  const setting = (name: string) => numbered(`TWILIO_${name}`, index);
  const invalid = (option: keyof TwilioOptions, name: string, problem: string) =>
    optionError(`sms.twilio[${index}].${option}`, setting(name), problem);

  if (!/^AC\w+$/.test(accountSid)) throw invalid('accountSid', 'ACCOUNT_SID', 'must start with AC');
  if (apiKey && !apiSecret) throw invalid('apiSecret', 'API_SECRET', 'is required with an API key');
  if (apiSecret && !apiKey) throw invalid('apiKey', 'API_KEY', 'is required with an API secret');
  const password = apiSecret || authToken;
  if (!password) {
    throw invalid('authToken', 'AUTH_TOKEN', `is required, unless ${setting('API_KEY')} is set`);
  }
  if (!options.from && !messagingServiceSid) {
    throw invalid('from', 'FROM', `is required, unless ${setting('MESSAGING_SERVICE_SID')} is set`);
  }
  if (messagingServiceSid && !/^MG\w+$/.test(messagingServiceSid)) {
    throw invalid('messagingServiceSid', 'MESSAGING_SERVICE_SID', 'must start with MG');
  }
  // Short codes and alphanumeric senders have no +, and pass as they are.
  const from = options.from?.startsWith('+') ? readPhone(options.from) : options.from || undefined;
  if (options.from && !from) throw invalid('from', 'FROM', 'is not a possible phone number');
  if (baseUrl && !(/^https?:\/\//i.test(baseUrl) && URL.canParse(baseUrl))) {
    throw invalid('baseUrl', 'BASE_URL', 'must be an http or https URL');
  }

  const username = apiKey || accountSid;
  const basic = Buffer.from(`${username}:${password}`).toString('base64');
  return {
    name: numbered('twilio', index),
    accountSid,
    login: { username, password },
    authToken,
    sender: { from, messagingServiceSid: messagingServiceSid || undefined },
    baseUrl,
    secrets: [basic, password, authToken || password],
  };
}
