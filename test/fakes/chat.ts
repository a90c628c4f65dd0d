// Slack, Discord, Teams and Telegram on loopback. Each checks the secret and the fields as its
// vendor's spec does, and is a vendor-server.ts with `options` and `settings`. A message is
// {to, text, json}; the webhooks are `ops` and `sales`.
import { randomBytes } from 'node:crypto';
import { hasOnly, startVendorServer } from './vendor-server.js';

const secret = () => randomBytes(12).toString('hex');
const isText = (text, max) => typeof text === 'string' && text.trim() !== '' && text.length <= max;
const unversioned = (url) => url.replace(/^\/api\/v\d+\//, '/api/');

/** Starts a fake whose `route` is also told which webhook a request is for, if any. */
async function withWebhooks(setting, pathOf, route) {
  const secrets = { ops: secret(), sales: secret() };
  const fake = await startVendorServer((request) => {
    const named = Object.entries(secrets).find(([, each]) =>
      unversioned(request.url).startsWith(pathOf(each)),
    );
    return route(request, named?.[0]);
  });
  const urls = Object.entries(secrets).map(([name, each]) => [name, fake.url + pathOf(each)]);
  return Object.assign(fake, {
    secrets: Object.values(secrets),
    options: { webhooks: Object.fromEntries(urls) },
    settings: { [setting]: urls.map((entry) => entry.join(':')).join(',') },
  });
}

export async function startSlackFake() {
  const botToken = `xoxb-${secret()}`;
  const fields = 'text mrkdwn unfurl_links unfurl_media blocks attachments link_names parse';
  const error = (name) => ({ status: 200, body: { ok: false, error: name } });

  function api({ url, headers, json = {} }) {
    if (!headers.authorization) return error('not_authed');
    if (headers.authorization !== `Bearer ${botToken}`) return error('invalid_auth');
    if (url === '/api/auth.test') return { status: 200, body: { ok: true } };
    if (url !== '/api/chat.postMessage') return error('unknown_method');
    if (!hasOnly(json, `channel ${fields}`)) return error('invalid_arg_name');
    if (!/^([CDGUW][A-Z\d]+|#.+)$/.test(json.channel)) return error('channel_not_found');
    if (!isText(json.text, 40_000)) return error(json.text ? 'msg_too_long' : 'no_text');
    const reply = {
      status: 200,
      body: { ok: true, channel: json.channel, ts: '1700000000.000100' },
    };
    return { message: { to: json.channel, text: json.text, json }, reply };
  }

  const pathOf = (token) => `/services/T000/B000/${token}`;
  const fake = await withWebhooks('SLACK_WEBHOOKS', pathOf, (request, to) => {
    const { url, json } = request;
    if (url.startsWith('/api/')) return api(request);
    if (!to) return { status: 404, body: 'no_service' };
    if (!json || !hasOnly(json, fields)) return { status: 400, body: 'invalid_payload' };
    if (!isText(json.text, 40_000)) return { status: 400, body: 'no_text' };
    return { message: { to, text: json.text, json }, reply: { status: 200, body: 'ok' } };
  });
  fake.secrets.push(botToken);
  return Object.assign(fake, { bot: { botToken, baseUrl: fake.url } });
}

export function startDiscordFake() {
  const error = (status, code) => ({ status, body: { code, message: 'Refused' } });
  const pathOf = (token) => `/api/webhooks/123456789012345678/${token}`;
  return withWebhooks('DISCORD_WEBHOOKS', pathOf, ({ method, url, headers, json }, to) => {
    if (!/^DiscordBot \(.+, .+\)/.test(headers['user-agent'] ?? '')) return error(403, 40333);
    if (!to) return error(401, 50027);
    if (method === 'GET') return { status: 200, body: { id: '123456789012345678', type: 1 } };
    if (!json?.content?.trim()) return error(400, 50006);
    const valid =
      hasOnly(json, 'content username avatar_url tts embeds allowed_mentions flags thread_name') &&
      isText(json.content, 2000) &&
      hasOnly(json.allowed_mentions ?? {}, 'parse users roles replied_user') &&
      [undefined, 4, 4096, 4100].includes(json.flags);
    if (!valid) return error(400, 50035);
    const reply = /[?&]wait=true/.test(url) ? { status: 200, body: { id: '42' } } : { status: 204 };
    return { message: { to, text: json.content, json }, reply };
  });
}

export function startTeamsFake() {
  const error = (status, code) => ({ status, body: { error: { code, message: 'Refused' } } });
  const pathOf = (signature) =>
    `/powerautomate/automations/direct/workflows/1/triggers/manual/paths/invoke?api-version=1&sp=%2Ftriggers%2Fmanual%2Frun&sv=1.0&sig=${signature}`;
  return withWebhooks('TEAMS_WEBHOOKS', pathOf, ({ headers, json }, to) => {
    if (!to) return error(401, 'AuthorizationFailed');
    if (headers.authorization) return error(401, 'DirectApiRequestHasMoreThanOneAuthorization');
    const [{ contentType, content: card = {} } = {}] = json?.attachments ?? [];
    const runs = (card.body ?? []).flatMap(({ type, inlines }) =>
      type === 'RichTextBlock' ? inlines : [{}],
    );
    const valid =
      json?.type === 'message' &&
      contentType === 'application/vnd.microsoft.card.adaptive' &&
      card.type === 'AdaptiveCard' &&
      Number(card.version) >= 1.2 &&
      runs.every(({ type, text }) => type === 'TextRun' && typeof text === 'string') &&
      Buffer.byteLength(JSON.stringify(json)) <= 28_000;
    if (!valid) return error(400, 'TriggerInputSchemaMismatch');
    const message = { to, text: runs.map(({ text }) => text).join(''), json };
    return { message, reply: { status: 202 } };
  });
}

export function telegramError(status, description, parameters?) {
  return { status, body: { ok: false, error_code: status, description, parameters } };
}

export async function startTelegramFake() {
  const key = secret();
  const botToken = `123456:${key}`;
  const fake = await startVendorServer(({ url, json = {} }) => {
    const [, token, method] = /^\/bot([^/]+)\/(\w+)$/.exec(url) ?? [];
    if (token !== botToken) return telegramError(401, 'Unauthorized');
    if (method === 'getMe') return { status: 200, body: { ok: true, result: { is_bot: true } } };
    if (method !== 'sendMessage') return telegramError(404, 'Not Found');
    const { chat_id: to, text, entities = [] } = json;
    if (!/^(-?\d+|@\w+)$/.test(to)) return telegramError(400, 'Bad Request: chat not found');
    const valid =
      hasOnly(json, 'chat_id message_thread_id text parse_mode entities link_preview_options') &&
      isText(text, 4096) &&
      entities.every(({ offset, length }) => length > 0 && offset + length <= text.length);
    if (!valid) return telegramError(400, 'Bad Request: message is not valid');
    const reply = { status: 200, body: { ok: true, result: { message_id: 7 } } };
    return { message: { to, text, json }, reply };
  });
  return Object.assign(fake, {
    secrets: [key],
    options: { botToken, baseUrl: fake.url },
    settings: { TELEGRAM_BOT_TOKEN: botToken, TELEGRAM_BASE_URL: fake.url },
  });
}
