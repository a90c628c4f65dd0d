// Patterns in mail server replies, and the failure category that each indicates.
/**
 * - `dead`: the mailbox does not exist.
 * - `recipient`, `message`: another problem with this one recipient or email.
 * - `policy`: rejected for a reason other than the address, or for no stated reason.
 * - `sender`: the From address, whether the default or the caller's.
 * - `login`, `account`, `quota`, `rate`: our account at the relay.
 * - `session`, `too_many_connections`: too many emails on this connection, or too many connections.
 * - `relay`: a temporary problem at the server itself.
 */
export type FailureCategory =
  | 'dead'
  | 'recipient'
  | 'message'
  | 'policy'
  | 'sender'
  | 'login'
  | 'account'
  | 'quota'
  | 'rate'
  | 'session'
  | 'too_many_connections'
  | 'relay';

/** The SMTP step that the server replied to. A bounce counts as `recipient`. */
export type Stage = 'connection' | 'sender' | 'recipient' | 'body';

type Rule = [category: FailureCategory, pattern: RegExp, ...onlyAt: Stage[]];

const MAILBOX =
  '(user|recipient|rcpt|mailbox|account|address|addressee|alias|e-?mail|local.?part)s?';
const DOMAIN = '(domain|host)( ?name)?';

/** How servers say that there is no such mailbox. */
const NO_MAILBOX = [
  `(unknown|no such|invalid|non-?existent|unrecognized|bad destination) (local |virtual |e-?mail |destination |final delivery |or illegal )?${MAILBOX}`,
  `${MAILBOX}( name| id)?\\W+(is |was )?(unknown|not (found|known|recogni[sz]ed|present|listed|valid|a valid)|invalid)`,
  `${MAILBOX}\\b.{0,50}(does ?n[o']t|not|no longer) exist`,
  `${MAILBOX}\\b.{0,30}((could ?n[o']t|can ?not|can't) be found|was ?n[o']t found)`,
  `(not an? (valid|known|existing)|no valid|unable to (find|locate)|could ?n[o']t (find|locate)) ${MAILBOX}`,
  `no ${MAILBOX} (here|found|by that name|with that name)|no such person|no one at this address`,
  `${MAILBOX} (has moved|(is )?no longer (valid|available|in use|on (the )?server))`,
  "user doesn't have an? (\\S+ )?account|not our customer|recip(ient)?notfound",
  // Cisco's gateways and others, with no further word
  '(recipient|address) rejected\\W*(in reply to rcpt.*)?$',
  // Exim; Domino
  'unroute?able (mail )?(address|domain)',
  'not listed in (the )?(domino directory|public name)|ディレクトリには見つかりません',
  // Outlook.com and GMX. With a reason after it, GMX says the same of a sender's DNS or address.
  'action not taken: mailbox unavailable\\W*(\\(?s?[\\d:-]+\\)?\\W*)?(\\[[^\\]]*]\\W*)?(\\(?in reply to rcpt.*)?$',
  // German, French, Spanish, Portuguese, Italian and Dutch
  '(benutzer|empfänger|postfach) (ist )?(unbekannt|existiert nicht)|unbekannter (benutzer|empfänger)',
  '(utilisateur|destinataire) (inconnu|invalide)|usu[aá]rio (desconocido|desconhecido|inexistente)',
  'utente sconosciuto|onbekende (gebruiker|ontvanger)',
];

/** How servers say that the domain does not exist, or takes no mail. */
const NO_DOMAIN = [
  `(unknown|no such|invalid|non-?existent|illegal) (recipient |destination )?${DOMAIN}`,
  `${DOMAIN}\\W+(is |was )?(unknown|not found|not reachable|does ?n[o']t exist|could ?n[o']t be found)`,
  "couldn't find (any host|a mail exchanger)|host address lookups failed permanently|nxdomain",
  'null ?mx|no mx (record|found|or a )|indicated no smtp service|(domain|host) does not accept e?mail(?! from)',
];

/**
 * The first match wins. Patterns match `550 5.1.1 text` in lower case, without addresses, links and
 * hosts.
 */
export const RULES: Rule[] = [
  // Exim, SES, Microsoft 365, Postfix
  ['session', /(messages|mails|transactions) .{0,30}(this|one|per|single|a) (connection|session)/],
  ['session', /(connection|session) (message|mail) (limit|count)|reconnect/],
  [
    'too_many_connections',
    /too many (\w+ ){0,2}connections|concurrent connections?|sender thread limit/,
  ],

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

  // cPanel's long way to say "Unrouteable address"
  ['dead', unlessPolicy(['the account or domain may not exist, they may be']), 'recipient'],

  // The next rules suggest that the address exists, so they must precede the remaining `dead`
  // rules.
  [
    'recipient',
    /^... .\.2\.2 |(box|folder|account|disk) (is )?full|\b(voll|pleine|lleno|cheia|piena)\b|no space|quota|out of storage|insufficient (\w+ )?(space|storage)|storage allocation|exceeded the local limit/,
    'recipient',
  ],
  [
    'recipient',
    /disabled|suspended|inactive|deactivated|\blocked|frozen|discontinued/,
    'recipient',
  ],
  [
    'message',
    /^... .\.(2\.3|3\.4|6\.\d) |too (big|large)|(?<!queue )too long|size (limit|exceeds)/,
  ],
  ['message', /spam|virus|malware|content|attachment|illegal|header|security issue/, 'body'],
  [
    'policy',
    /spam|\bu[bc]e\b|unsolicited|junk|virus|malware|infected|phish|\bcontent\b(?!-)|attachment|header error|(duplicate|invalid|missing|malformed|multiple) (\S+ )?header|rfc ?[25]?[38]22 (compl|viol)/,
  ],
  [
    'policy',
    /(black|block|deny|ban)[ -]?list|\bblocked|banned|\b(dns|r)bl\b|(?<!not )listed (at|in|on|by)|reputation|polic(y|ies)|complaints/,
  ],
  [
    'policy',
    /\b(spf|dkim|dmarc|ptr|rdns|helo|ehlo|tls)\b|reverse (dns|lookup|hostname)|unauthenticated|\b(your|sending|client|dynamic) (ip|host|domain|network|server)|(?<!to )\bsender\b|return.path/,
  ],
  [
    'policy',
    /\bloop|hop count|too many|timed? ?out|try (again )?later|found, try again|temporar|(?<!\w)expired/,
  ],

  // Replies in which the invalid address or domain is the sender's, or one inside the email.
  [
    'policy',
    /\b(mail|envelope|in|invalid|bad) from\b|\bfrom(:| header)|reply-to|\b(return|bounce) address|originat|callout|(unable to|could not|cannot) verify|\byour (e-?mail )?address|\bip\b|(white|allow(ed)?)[ -]?list|rev(erse)?[ -]dns|invalid dns|(client|connecting) host|hostname required|invalid hostname|message-id|date header|\blink\b|e-?mail (format|structure)|authentication|accept mail from you|not authori[sz]ed|or access denied|unverified address|members? (only|may|can)|only members|not a member/,
  ],

  ['dead', /^5.. 5\.1\.([1236]|10) /, 'recipient'],
  // Microsoft 365 for a name that is not in its directory, and Yandex
  ['dead', /^5.. 5\.4\.1 .*recipient address rejected: access denied/, 'recipient'],
  ['dead', /^5.. 5\.7\.1 .*no such user!/, 'recipient'],
  ['dead', unlessPolicy([...NO_MAILBOX, ...NO_DOMAIN]), 'recipient'],
  ['recipient', /^... .\.(1\.[1-46]|1\.10|2\.1) /],

  // A rejection with no specific reason.
  [
    'policy',
    /^4|^... .\.([37]\.\d+|4\.[67]|5\.[1-4]) |rejected|refus|denied|prohibit|not (allowed|permitted|accept|authori)|transaction failed|(system|internal|local|syntax|protocol) error|sequence of commands|service (\w+ )?unavailable|limit|exceed|name service error|not responding|giving up|permission|exist/,
  ],
];

/** Excludes policy statuses (5.7.x), under which servers also report real addresses as unknown. */
function unlessPolicy(wordings: string[]): RegExp {
  return new RegExp(`^5.. (?!5\\.7\\.).*(${wordings.join('|')})`);
}
