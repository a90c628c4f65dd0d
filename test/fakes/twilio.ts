// Twilio's Messages API on loopback. Like the real one, it checks the login and the form fields.
//
//   const twilio = await startTwilioFake();
//   twilio.options, twilio.settings, twilio.apiKey   for the library and the service
//   twilio.messages                                  [{ sid, to, body, form, username }]
//   twilio.behave = (message) => ({ status: 400, code: 21610 });
//   await twilio.sendStatus(twilio.messages[0], 'undelivered', { ErrorCode: '30005' });
//   await twilio.sendInbound(`${publicUrl}/receipts/twilio/inbound`, '+12025550143', 'STOP');
//
// `behave` is asked about each valid request, and may be async. The message is kept if the hook
// accepts it, before a hang or reset whose name ends in `-after-keep`, or with `keep: true`.
// Both `send…` helpers take a last argument `via`: the origin to call, if not the one that is signed.
import { createHmac, randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

type Form = Record<string, string>;

export interface FakeSms {
  sid: string;
  to: string;
  body: string;
  form: Form;
  username: string;
}

interface Refusal {
  status: number;
  code?: number;
  message?: string;
  headers?: Record<string, string>;
  keep?: boolean;
}

export type TwilioAction =
  'accept' | 'hang' | 'reset' | 'hang-after-keep' | 'reset-after-keep' | Refusal | undefined;

export interface TwilioFakeOptions {
  port?: number;
  behave?: (message: FakeSms) => TwilioAction | Promise<TwilioAction>;
}

export type TwilioFake = Awaited<ReturnType<typeof startTwilioFake>>;

/** The fields of CreateMessage in Twilio's OpenAPI document. */
const FIELDS = new Set(
  `To From Body MessagingServiceSid StatusCallback ValidityPeriod ApplicationSid MaxPrice
   ProvideFeedback Attempt ForceDelivery ContentRetention AddressRetention SmartEncoded
   PersistentAction TrafficType ShortenUrls ScheduleType SendAt SendAsMms ContentVariables RiskCheck
   FallbackFrom MediaUrl ContentSid`.split(/\s+/),
);

const hex = () => randomBytes(16).toString('hex');

export async function startTwilioFake({ port = 0, behave }: TwilioFakeOptions = {}) {
  const accountSid = `AC${hex()}`;
  const authToken = hex();
  const apiKey = { apiKey: `SK${hex()}`, apiSecret: hex() };
  const from = '+15005550006';
  const logins = [`${accountSid}:${authToken}`, `${apiKey.apiKey}:${apiKey.apiSecret}`];

  async function handle(request: IncomingMessage, response: ServerResponse) {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    const basic = request.headers.authorization?.replace(/^Basic /, '') ?? '';
    const login = Buffer.from(basic, 'base64').toString();
    if (!logins.includes(login)) return refuse(response, { status: 401, code: 20003 });
    if (request.url?.split('?')[0] !== `/2010-04-01/Accounts/${accountSid}/Messages.json`) {
      return refuse(response, { status: 404, code: 20404 });
    }
    if (request.method === 'GET') return answer(response, 200, { messages: [] });
    const code = faultOf(form, request.headers['content-type']);
    if (code) return refuse(response, { status: 400, code });

    const [username] = login.split(':');
    const message = { sid: `SM${hex()}`, to: form.To, body: form.Body, form, username };
    const action = (await fake.behave(message)) ?? 'accept';
    const keep = typeof action === 'object' ? action.keep : /^accept$|-keep$/.test(action);
    if (keep) fake.messages.push(message);

    if (typeof action === 'object') refuse(response, action);
    else if (action.startsWith('reset')) request.socket.resetAndDestroy();
    else if (action === 'accept') {
      const status = form.From ? 'queued' : 'accepted';
      answer(response, 201, {
        sid: message.sid,
        account_sid: accountSid,
        status,
        error_code: null,
      });
    }
  }

  // A client that vanishes in mid-request has sent nothing.
  const server = createServer((request, response) => {
    handle(request, response).catch(() => response.destroy());
  });
  server.keepAliveTimeout = 60_000;
  server.on('connection', () => fake.connections++);
  await new Promise<void>((resolve, reject) => {
    server.once('error', reject).listen(port, '127.0.0.1', resolve);
  });

  /** The headers and form of a callback to `url`. Signed here, so as not to lean on the SDK. */
  function signed(url: string, fields: Form) {
    const form = { AccountSid: accountSid, ApiVersion: '2010-04-01', ...fields };
    const pairs = Object.keys(form)
      .sort()
      .map((name) => name + form[name]);
    // The fragment holds connection overrides, which Twilio neither sends nor signs.
    const signature = createHmac('sha1', authToken)
      .update(url.split('#')[0] + pairs.join(''))
      .digest('base64');
    return { headers: { 'x-twilio-signature': signature }, form };
  }

  function post(url: string, fields: Form, via = url) {
    const { headers, form } = signed(url, fields);
    const { pathname, search } = new URL(url);
    const body = new URLSearchParams(form);
    return fetch(new URL(pathname + search, via), { method: 'POST', headers, body });
  }

  const bound = (server.address() as AddressInfo).port;
  const baseUrl = `http://127.0.0.1:${bound}`;
  const fake = {
    url: baseUrl,
    port: bound,
    options: { accountSid, authToken, from, baseUrl },
    settings: {
      TWILIO_ACCOUNT_SID: accountSid,
      TWILIO_AUTH_TOKEN: authToken,
      TWILIO_FROM: from,
      TWILIO_BASE_URL: baseUrl,
    },
    apiKey,
    messages: [] as FakeSms[],
    /** How many have been opened so far. */
    connections: 0,
    behave: behave ?? ((() => 'accept') as NonNullable<TwilioFakeOptions['behave']>),
    signed,
    sendStatus: ({ sid, to, form }: FakeSms, status: string, extra: Form = {}, via?: string) =>
      post(form.StatusCallback, { MessageSid: sid, MessageStatus: status, To: to, ...extra }, via),
    sendInbound: (url: string, sender: string, body: string, via?: string) =>
      post(
        url,
        { MessageSid: `SM${hex()}`, SmsStatus: 'received', From: sender, To: from, Body: body },
        via,
      ),
    /** Stops listening and cuts every connection. Safe to call twice. */
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
  return fake;
}

/** The error code for a form that is not a valid message. */
function faultOf(form: Form, contentType = ''): number | undefined {
  const { To = '', From, MessagingServiceSid, Body, StatusCallback, ValidityPeriod = '1' } = form;
  if (!contentType.startsWith('application/x-www-form-urlencoded')) return 20001;
  if (Object.keys(form).some((name) => !FIELDS.has(name))) return 20001;
  if (!/^\+[1-9]\d{6,14}$/.test(To)) return 21211;
  if (!From && !MessagingServiceSid) return 21603;
  if (MessagingServiceSid && !/^MG[\da-f]{32}$/i.test(MessagingServiceSid)) return 20001;
  if (!Body) return 21602;
  if (Body.length > 1600) return 21617;
  if (StatusCallback !== undefined && !/^https?:\/\/[^/_]+\//.test(StatusCallback)) return 21609;
  if (!/^[1-9]\d*$/.test(ValidityPeriod) || Number(ValidityPeriod) > 36_000) return 20001;
  return undefined;
}

function refuse(response: ServerResponse, { status, code, message, headers }: Refusal) {
  answer(response, status, { status, code, message: message ?? 'Refused by the fake' }, headers);
}

function answer(response: ServerResponse, status: number, body: object, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(JSON.stringify(body));
}
