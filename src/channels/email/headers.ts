import { InvalidInputError } from '../../notification/errors.js';
import { structured } from './header-encoding.js';
import { oneLine } from './mailbox.js';

const ALLOWED = [
  'Auto-Submitted',
  'Content-Language',
  'Feedback-ID',
  'Importance',
  'In-Reply-To',
  'List-Help',
  'List-Id',
  'List-Unsubscribe',
  'List-Unsubscribe-Post',
  'Precedence',
  'Priority',
  'References',
  'Sensitivity',
  'Thread-Index',
  'Thread-Topic',
];
const SPELLINGS = new Map(ALLOWED.map((name) => [name.toLowerCase(), name]));
const CUSTOM = /^x-[a-z\d][\w-]{0,74}$/i;
/** Some relays take extra recipients from these. */
const STEERS_RELAY = /^x-(smtpapi|msys-api|mc-bccaddress)$/i;

/** A header line holds 998 characters, and folds only at a space. */
const MAX_RUN = 900;

export function checkHeaders(input: Record<string, string> = {}): Record<string, string> {
  const headers: Record<string, string> = {};
  const seen = new Set<string>();
  for (const [name, value] of Object.entries(input)) {
    const path = `message.email.headers.${name}`;
    const key = name.toLowerCase();
    if (!SPELLINGS.has(key) && (!CUSTOM.test(name) || STEERS_RELAY.test(name))) {
      const message = `This header cannot be set; allowed are X-… and ${ALLOWED.join(', ')}`;
      throw InvalidInputError.at(path, message);
    }
    if (seen.has(key)) throw InvalidInputError.at(path, 'Is given twice');
    seen.add(key);
    const spelled = SPELLINGS.get(key) ?? name;
    headers[spelled] = headerValue(structured(spelled, headerValue(value, path)), path);
  }
  return headers;
}

export function headerValue(text: string, path: string): string {
  const value = oneLine(text);
  if (value.length > MAX_RUN && value.split(' ').some((run) => run.length > MAX_RUN)) {
    throw InvalidInputError.at(path, `Must have a space at least every ${MAX_RUN} characters`);
  }
  return value;
}

/** One-click unsubscribe, as in RFC 8058. */
export function unsubscribeHeaders(
  url: string | undefined,
  hasCopies: boolean,
): Record<string, string> {
  if (!url) return {};
  if (!URL.canParse(url)) throw InvalidInputError.at('unsubscribeUrl', 'Must be a URL');
  return {
    'List-Unsubscribe': headerValue(`<${new URL(url).href}>`, 'unsubscribeUrl'),
    // With copies, one click by a cc would unsubscribe the main recipient. The linked page shows
    // whose address it is.
    ...(!hasCopies && { 'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click' }),
  };
}
