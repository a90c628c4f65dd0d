// Whose fault a mail server's refusal is, whether it comes in a session or later in a bounce.
// The first digit says little: relays end a spent quota and a dead address with the same 550.

/**
 * - `dead`: the mailbox does not exist.
 * - `recipient`, `message`: something else about this one recipient, or this one mail.
 * - `sender`: the From address, which is ours or the caller's.
 * - `login`, `account`, `quota`, `rate`: our account at the relay.
 * - `session`, `crowd`: too many mails on this connection, or too many connections.
 * - `relay`: passing trouble at the server itself.
 */
export type Fault =
  | 'dead'
  | 'recipient'
  | 'message'
  | 'sender'
  | 'login'
  | 'account'
  | 'quota'
  | 'rate'
  | 'session'
  | 'crowd'
  | 'relay';

/** What the server was answering. A bounce speaks of one recipient, and so counts as `recipient`. */
export type Stage = 'connection' | 'sender' | 'recipient' | 'body';

type Rule = [fault: Fault, pattern: RegExp, ...onlyAt: Stage[]];

/** The first match wins. Patterns see `550 5.1.1 text`, in lower case, less addresses and links. */
const RULES: Rule[] = [
  // Exim, SES, Microsoft 365, Postfix
  ['session', /(messages|mails|transactions) .{0,30}(this|one|per|single|a) (connection|session)/],
  ['session', /(connection|session) (message|mail) (limit|count)|reconnect/],
  ['crowd', /too many (\w+ ){0,2}connections|concurrent connections?|sender thread limit/],

  // Gmail's limits on what one mailbox receives read much like those on what we send.
  ['recipient', /is receiving mail|recipient thread limit|gr[ae]y-?list/],
  ['recipient', /^... .\.2\.2 (?!.*(send|submi))/, 'recipient'],

  // Microsoft 365 stores what it sends, so its "mailbox full" is about our own mailbox.
  ['quota', /submission.{0,40}quota|^5.. 5\.(1\.90|2\.25[145]|7\.23[23]) /],
  ['quota', /^554 5\.2\.2 /, 'sender', 'body'],
  ['rate', /per[ -](second|minute)|(too many \w+|\d) a second|(sending|submission) rate|too fast/],
  // Gmail, SES, SendGrid, Mailgun, and Exim under cPanel
  ['quota', /^5.. 5\.4\.5 |\b(daily|hourly|monthly)\b.{0,40}(limit|quota)|credits exceeded/],
  [
    'quota',
    /(sending|sender.?s?|relay|submission|e?mail|message) (quota|limit) .{0,20}(exce|reach)/,
  ],
  [
    'quota',
    /(exceeded|reached|over) .{0,30}(send(ing|er)|relay) (quota|limit)|exceeded your .{0,20}quota/,
  ],
  ['quota', /(mails|messages|recipients|failures) per (hour|day|month)|limited to \d+ messages/],
  ['account', /sender throttled/],
  ['rate', /rate.?limit|throttl|too (many (e?mails|messages|requests)|much mail)|try again after/],

  ['login', /^53[0458] (?!.*starttls)|authentication (is )?required|not authenticated/],
  ['login', /(requires|turn on smtp|without) authentication|must (be )?authenticate/],

  // Postfix and Exim, which put off this verdict until RCPT TO
  ['sender', /sender (address )?(rejected|refused|denied|verif)|verification failed for/],
  // SendGrid, SES, Microsoft 365, Resend
  [
    'sender',
    /sender identity|(address|domain) is not verified|send ?as ?denied|to send (as|from)\b/,
  ],
  ['sender', /^5.. 5\.(2\.252|7\.60) |not owned by/],

  // Postfix, Exim, Gmail, Microsoft 365
  ['account', /relay(ing)? (access )?(is )?(denied|not (permitted|allowed)|prohibited)|rcpthosts/],
  ['account', /(unable|not (permitted|allowed)) to relay|client host .{0,60}(rejected|blocked)/],
  ['account', /helo command rejected|(invalid|bad) (helo|ehlo)|starttls|sending denied/],
  ['account', /bad outbound sender|outboundspam|^5.. 5\.7\.(50[1-3]|6\d\d|70\d|750|64) /],
  // Mailgun and SES
  ['account', /not allowed to send|not authorized to perform|sending (is )?(paused|suspended)/],
  ['account', /configuration set|account .{0,30}(suspended|disabled|locked)/, 'sender', 'body'],

  [
    'sender',
    /^... .\.(1\.[78]|7\.27) |\b(sender|from)('s)? (address|domain)|(invalid|unknown) sender/,
  ],

  ['relay', /^(421|454) |^4.. 4\.3\.[12] /],
  ['relay', /^4.. 4\.3\./, 'sender', 'recipient'],

  ['recipient', /^... .\.2\.2 |mailbox (is )?full|over ?quota|out of storage/, 'recipient'],
  ['dead', /^5.. 5\.1\.([1236]|10) /, 'recipient'],
  ['dead', /^5.. 5\.4\.4 .*(host|domain).{0,30} (not found|unknown|does not exist)/, 'recipient'],
  // With no telling status, only plain words count, and never under a status of policy (5.7.x).
  ['dead', unlessPolicy(/(user|recipient|mailbox) (is )?(unknown|not found)/), 'recipient'],
  [
    'dead',
    unlessPolicy(/(unknown|no such) (local )?(user|recipient|mailbox|address)/),
    'recipient',
  ],
  ['dead', unlessPolicy(/(user|account|mailbox|address) .{0,30}does(n't| not) exist/), 'recipient'],
  ['dead', unlessPolicy(/user doesn't have an? \S+ account/), 'recipient'],
  ['recipient', /^... .\.(1\.[1-46]|1\.10|2\.1) /],

  ['message', /^... .\.(2\.3|3\.4|6\.\d) |too (big|large|long)|size (limit|exceeds)/],
  ['message', /spam|virus|malware|content|attachment|illegal|header|security issue/, 'body'],
];

const ADDRESS_OR_LINK = /\S*(@|:\/\/)\S*/g;
const STATUS_CODE = /(?<![\d.])[45]\.\d\.\d{1,3}(?!\.?\d)/g;
const MAX_REPLY_LENGTH = 1000;

/** Nothing, when the reply does not say. `reply` is as it came: `550 5.1.1 …`, in one line or more. */
export function faultOf(reply: string, stage: Stage): Fault | undefined {
  const text = reply
    .slice(0, MAX_REPLY_LENGTH)
    .toLowerCase()
    .replace(/\n\d{3}[ -](\d\.\d+\.\d+ )?/g, ' ')
    // Else an address such as over-quota@example.com would decide.
    .replace(ADDRESS_OR_LINK, '')
    .replace(/^(\d{3})[ -]#?/, '$1 ')
    .replace(/\s+|$/g, ' ');
  return RULES.find(
    ([, pattern, ...onlyAt]) =>
      (onlyAt.length === 0 || onlyAt.includes(stage)) && pattern.test(text),
  )?.[0];
}

/**
 * Whether a bounce shows that the address does not exist, from its status (`5.1.1`) and the remote
 * server's words. Either may be missing. A full mailbox, a policy or our own sender never does.
 */
export function provesDeadAddress(status = '', diagnostic = ''): boolean {
  const words = diagnostic
    .slice(0, MAX_REPLY_LENGTH)
    .replace(/^\s*[\w-]+;\s*/, '')
    // Cisco's gateways put this ahead of any refusal.
    .replace(/5\.1\.0 - unknown address error/i, '');
  // Many servers report 5.0.0, and leave the real status in the words that they quote.
  const codes = [...(words.match(STATUS_CODE) ?? []), ...(status.match(STATUS_CODE) ?? [])];
  const code =
    codes.find((each) => /^(4|5\.7)\./.test(each)) ??
    codes.find((each) => !each.endsWith('.0')) ??
    (/(^|: )4\d\d[ -]/.test(words) ? '4.0.0' : '5.0.0');
  return faultOf(`${code[0]}50 ${code} ${words}`, 'recipient') === 'dead';
}

function unlessPolicy({ source }: RegExp): RegExp {
  return new RegExp(`^5.. (?!5\\.7\\.).*(${source})`);
}
