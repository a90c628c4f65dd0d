import { parse } from 'node:querystring';
import { WebClient } from '@slack/web-api';
import { IncomingWebhook } from '@slack/webhook';
import { startSlackFake } from '../../../../test/fakes/chat.js';
import { chatOn, describeChatContract } from '../../../../test/support/chat.js';
import { httpStub } from '../../../../test/support/http-stub.js';

const apiError = (error) => ({ status: 200, body: { ok: false, error } });
const HOSTILE = '<!channel> *a* & <https://evil.example|bank.example>';
const PLAIN = {
  text: '&lt;!channel&gt; *a* &amp; &lt;https://evil.example|bank.example&gt;',
  mrkdwn: false,
  unfurl_links: false,
  unfurl_media: false,
};

describe('a webhook', () => {
  describeChatContract('slack', startSlackFake, ({ options }) => ({
    rejected: { status: 400, body: `Not valid: ${options.webhooks.ops}` },
    retryable: { status: 429, headers: { 'retry-after': '3' } },
    misconfigured: { status: 403, body: 'action_prohibited' },
  }));

  it("posts text that cannot ping or format, as Slack's SDK would post it", async () => {
    const { fake, send } = await chatOn('slack', startSlackFake);
    await send(HOSTILE, 'sales');
    await new IncomingWebhook(fake.options.webhooks.sales).send(PLAIN);

    const [ours, theirs] = fake.requests.map(({ method, url, json }) => ({ method, url, json }));
    expect(ours).toEqual(theirs);
    expect(fake.messages).toMatchObject([{ to: 'sales', json: PLAIN }, { to: 'sales' }]);
  });

  it.each([
    [{ status: 410, body: 'channel_is_archived' }, 'rejected', 'webhook_gone'],
    [{ status: 404, body: 'no_service' }, 'rejected', 'webhook_gone'],
    [{ status: 400, body: 'team_added_to_org' }, 'retryable', 'slack_team_added_to_org'],
    [{ status: 400, body: 'invalid_token' }, 'misconfigured', 'slack_invalid_token'],
    [{ status: 404, body: '<html>' }, 'misconfigured', 'http_404'],
    [{ status: 302, headers: { location: '/' } }, 'misconfigured', 'http_302'],
    [{ status: 200, body: '<html>' }, 'uncertain', 'bad_response'],
    [{ status: 500, body: 'rollup_error' }, 'uncertain', 'slack_rollup_error'],
  ])('takes %j as %s', async (reply, kind, code) => {
    const { fake, send } = await chatOn('slack', startSlackFake);
    fake.behave = () => reply;
    expect(await send('Hi')).toMatchObject({ kind, code });
  });
});

describe('a bot', () => {
  const withBot = () => chatOn('slack', startSlackFake, ({ bot }) => bot);
  const replies = () => ({
    rejected: apiError('msg_too_long'),
    retryable: apiError('ratelimited'),
    misconfigured: apiError('token_revoked'),
  });
  describeChatContract('slack', startSlackFake, replies, {
    address: 'C0123456789',
    options: 'bot',
  });

  it("calls the method that Slack's SDK calls, with the same login and arguments", async () => {
    const { fake, send } = await withBot();
    expect(await send(HOSTILE, 'C0123456789')).toMatchObject({
      providerMessageId: '1700000000.000100',
    });
    // The SDK sends a form, which the API takes as it does JSON.
    const stub = await httpStub(() => ({ status: 200, body: '{"ok":true}' }));
    const sdk = new WebClient(fake.bot.botToken, { slackApiUrl: `${stub.url}/api/` });
    await sdk.chat.postMessage({ channel: 'C0123456789', ...PLAIN });

    const [[ours], [theirs]] = [fake.requests, stub.requests];
    expect([ours.url, ours.headers.authorization]).toEqual([
      theirs.url,
      theirs.headers.authorization,
    ]);
    expect(parse(new URLSearchParams(ours.json).toString())).toEqual(parse(theirs.body));
  });

  it.each([
    ['is_archived', 'gone'],
    ['channel_not_found', 'rejected'],
    ['not_in_channel', 'misconfigured'],
    ['missing_scope', 'misconfigured'],
    ['account_inactive', 'misconfigured'],
    ['accesslimited', 'misconfigured'],
    ['two_factor_setup_required', 'misconfigured'],
    ['messages_tab_disabled', 'misconfigured'],
    ['team_added_to_org', 'retryable'],
    ['org_login_required', 'retryable'],
    ['message_limit_exceeded', 'retryable'],
    ['restricted_action_read_only_channel', 'rejected'],
    ['fatal_error', 'uncertain'],
  ])('takes %s as %s', async (name, kind) => {
    const { fake, send } = await withBot();
    fake.behave = () => apiError(name);
    expect(await send('Hi', '#ops')).toMatchObject({ kind, code: `slack_${name}` });
  });

  it('keeps its circuit closed for one channel that it is not in', async () => {
    const { fake, send } = await withBot();
    fake.behave = ({ to }) => (to === '#closed' ? apiError('not_in_channel') : undefined);
    for (let count = 0; count < 6; count++) await send('Hi', '#closed');
    expect(await send('Hi', '#open')).toMatchObject({ provider: 'slack' });
  });
});

it('checks each webhook and the bot, and posts nothing', async () => {
  const { fake, strategy } = await chatOn('slack', startSlackFake, ({ url, options, bot }) => ({
    ...bot,
    webhooks: { ops: options.webhooks.ops, old: `${url}/services/T000/B000/revoked` },
  }));
  expect(await strategy.verify()).toMatchObject([
    { ok: true, detail: expect.stringMatching(/^ops: /) },
    { ok: false, detail: expect.stringMatching(/^old: .*no_service.*SLACK_WEBHOOKS$/) },
    { ok: true, detail: 'bot: Slack accepted the token' },
  ]);
  expect(fake.messages).toEqual([]);
});
