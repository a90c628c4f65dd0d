import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { startTwilioFake } from '../fakes/twilio.js';
import { email, sms } from '../support/api.js';
import { spawnService } from '../support/built-service.js';
import { inboxOf } from '../support/inbox.js';
import { checkerOf } from '../support/openapi-checker.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const SHOP_KEY = 'shop-key-0123456789abcdef';
const KEYS = { API_KEYS: `shop:${SHOP_KEY}`, ADMIN_KEY: 'admin-key-0123456789abcdef' };
const PUBLIC_URL = 'https://notify.example.org';
const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

let folder, twilio, receiver, started, running, inbox, document, checker;
const events = [];

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  twilio = await startTwilioFake();
  receiver = createServer(async (request, response) => {
    events.push({ headers: request.headers, body: await json(request) });
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  started = spawnService({
    ...KEYS,
    ...twilio.settings,
    POSTMARK_WEBHOOK_SECRET: 'hook',
    PUBLIC_URL,
    DATABASE_URL: `sqlite:${folder}/notify.db`,
    WEBHOOK_URL: `http://127.0.0.1:${receiver.address().port}`,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32, 7).toString('base64')}`,
  });
  running = await started.listening();
  inbox = await inboxOf(running);
  document = (await running.as(undefined).get('/openapi.json')).body;
  checker = checkerOf(document);
  await writeFile(join(folder, 'openapi.json'), JSON.stringify(document));
}, 300_000);

afterAll(async () => {
  await started.close();
  await twilio.close();
  receiver.close();
  await rm(folder, { recursive: true });
});

function tool(name, ...args) {
  const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  return promisify(execFile)(resolve('node_modules/.bin', name), args, { cwd: folder, env }).catch(
    ({ stdout, stderr }) => Promise.reject(new Error(`${name} failed:\n${stdout}\n${stderr}`)),
  );
}

function operationOf(id) {
  return checker.operations.find(({ operationId }) => operationId === id);
}

function examplesOf(id) {
  const { examples = {} } = operationOf(id).requestBody?.content['application/json'] ?? {};
  return Object.values(examples).map(({ value }) => value);
}

/** Calls an operation by its id, with its first example unless given a body, and checks the answer. */
async function call(id, status, options = {}) {
  const operation = operationOf(id);
  const usual = operation.security[0]?.inboxToken ? inbox : running;
  const { api = usual, at = 'none', query = '', body = examplesOf(id)[0], headers } = options;
  const path = operation.path.replace(/{\w+}/, at) + query;
  const answer = await api.call(operation.method.toUpperCase(), path, body, headers);
  expect({ id, status: answer.status, body: answer.body }).toMatchObject({ id, status });
  checker.check(operation, answer);
  return answer.body;
}

describe('the OpenAPI document', () => {
  it("passes Redocly's recommended rules with no warning", async () => {
    const args = ['lint', 'openapi.json', '--extends=recommended-strict', '--format=json'];
    const { totals } = JSON.parse((await tool('redocly', ...args)).stdout);
    expect(totals).toMatchObject({ errors: 0, warnings: 0 });
  }, 300_000);

  it("has the package's version, and names that a generator can use", async () => {
    expect(document.info.version).toBe(JSON.parse(await readFile('package.json', 'utf8')).version);
    const tags = document.tags.map(({ name }) => name);
    for (const operation of checker.operations) {
      expect(operation.operationId).toMatch(/^[a-z][A-Za-z]+$/);
      expect(tags).toContain(operation.tags[0]);
    }
  });

  it('has an example of every answer in JSON, which fits its schema', () => {
    const contents = [...checker.operations, document.components]
      .flatMap(({ responses }) => Object.values(responses))
      .flatMap(({ content = {} }) => Object.entries(content))
      .flatMap(([type, content]) => (type.endsWith('json') ? [content] : []));
    expect(contents.filter(({ example }) => !example)).toEqual([]);
    const examples = contents.map(({ schema, example }) => checker.faultsOf(schema, example));
    expect(examples.length).toBeGreaterThan(5);
    expect(examples.flat()).toEqual([]);
  });

  it("describes a batch's items", () => {
    const { schema } = operationOf('notifyBatch').requestBody.content['application/json'];
    const faults = (item) => checker.faultsOf(schema, { notifications: [item] });
    expect(faults(email({ idempotencyKey: 'order-1' }))).toEqual([]);
    expect(faults({ message: 'To nobody' })).toMatchObject([{ keyword: 'required' }]);
  });

  it('says of every route which key it needs', async () => {
    for (const { operationId, security } of checker.operations) {
      const keys = security.flatMap(Object.keys);
      if (keys.length > 0) await call(operationId, 401, { api: running.as(undefined) });
      if (keys.join() === 'adminKey') await call(operationId, 403, { api: running.as(SHOP_KEY) });
    }
    for (const { path, method, security } of checker.operations) {
      if (security.length === 1) continue;
      const api = running.as(security.length ? SHOP_KEY : undefined);
      const { body } = await api.call(method.toUpperCase(), path.replace(/{\w+}/, 'none'));
      expect(['unauthorized', 'admin_key_required']).not.toContain(body.code);
    }
  });

  it('describes what every route answers to its own examples', async () => {
    const [user, template] = [{ at: '42' }, { at: 'shipped' }];
    await call('saveTemplate', 200, template);
    for (const id of ['getTemplate', 'listTemplateVersions', 'listTemplateUsage', 'checkTemplate'])
      await call(id, 200, template);
    for (const id of ['putUser', 'patchUser', 'addDevice', 'getUser']) await call(id, 200, user);
    for (const body of examplesOf('notify')) await call('notify', 202, { body });
    const { results } = await call('notifyBatch', 200);
    expect(results).toMatchObject([{ status: 202 }, { status: 202 }]);
    await call('notifyBatch', 200, { body: { notifications: [{}] } });

    const wait = { prefer: 'wait=30' };
    const sent = await call('notify', 200, { body: sms(), headers: wait });
    const { providerMessageId: MessageSid } = sent.deliveries[0];
    const receipts = checker.operations.filter(({ tags }) => tags.includes('Receipts'));
    await call('receiveCallback', 404, { at: 'nobody', body: '{}' });
    const postmark = { at: 'postmark', body: '{}' };
    const authorization = `Basic ${btoa('postmark:hook')}`;
    await call('receiveCallback', 200, { ...postmark, headers: { authorization } });
    await call('receiveCallback', 403, postmark);
    await call('receiveReport', 200, {
      body: 'Subject: Hi',
      headers: { 'content-type': 'message/rfc822' },
    });
    for (const { operationId, path } of receipts.filter(({ path }) => /twilio/.test(path))) {
      const fields = { MessageSid, MessageStatus: 'delivered' };
      const { headers, form } = twilio.signed(PUBLIC_URL + path, fields);
      const body = String(new URLSearchParams(form));
      await call(operationId, 200, { body, headers: { ...FORM, ...headers } });
      await call(operationId, 403, { body, headers: FORM });
    }
    await call('getNotification', 200, { at: sent.id });

    const later = await call('notify', 202, { body: email({ sendAt: TOMORROW }) });
    await call('cancelNotification', 200, { at: later.id });
    twilio.behave = () => ({ status: 400, code: 21211 });
    const { notification } = await call('notify', 424, { body: sms(), headers: wait });
    twilio.behave = () => 'accept';
    await call('retryNotification', 202, { at: notification.id });

    await call('notify', 200, { body: email({ category: 'news' }), headers: wait });
    const caught = JSON.stringify(await call('listSandboxMessages', 200));
    const link = { at: /\/unsubscribe\/([\w.-]+)/.exec(caught)[1] };
    for (const id of ['showUnsubscribePage', 'unsubscribe', 'resubscribe']) {
      await call(id, 200, link);
      await call(id, 404);
    }

    const news = { at: 'news' };
    const onNews = 'putCategory getCategory listCategories addMembers removeMembers listMembers';
    for (const id of [...onNews.split(' '), 'listTopics']) await call(id, 200, news);
    const planned = { ...examplesOf('broadcast')[0], sendAt: TOMORROW };
    const broadcast = { at: (await call('broadcast', 202, { body: planned })).id };
    for (const id of ['getBroadcast', 'listBroadcasts', 'cancelBroadcast', 'cancelByKey']) {
      await call(id, 200, broadcast);
    }
    await call('broadcast', 202);
    const unsubscribePage = await call('showUnsubscribePage', 200, link);
    for (const id of ['showPreferencePage', 'savePreferences']) {
      await call(id, id === 'savePreferences' ? 303 : 200, {
        at: /\/preferences\/([\w-]+)/.exec(unsubscribePage)[1],
      });
      await call(id, 404);
    }
    for (const id of ['getInboxPreferences', 'patchInboxPreferences']) await call(id, 200);
    await call('deleteCategory', 204, news);

    await call('createInboxToken', 200, user);
    await call('createPreferencesLink', 200, user);
    await until(async () => (await call('listInbox', 200)).items.length > 0);
    for (const id of ['markSeen', 'markRead', 'markUnread', 'archive', 'getWidget'])
      await call(id, 200);
    await call('watchInbox', 200, { api: await inboxOf(running, '42', 3) });

    await call('addSuppression', 201);
    const plain = `listSuppressions listNotifications listTemplates previewTemplate preview getStats
      getWebhookStatus importUsers importSuppressions
      getCurrentKey listUsers listStrategies setDefaultStrategy checkLiveness checkReadiness getMetrics`;
    for (const id of plain.split(/\s+/)) await call(id, 200);
    await call('liftSuppression', 204, { query: '?method=email&address=grace@example.com' });
    const [{ token }] = examplesOf('addDevice');
    await call('removeDevice', 204, { ...user, query: `?address=${token}` });
    await call('deleteUser', 204, user);
    await call('deleteTemplate', 204, template);

    expect([...checker.unseen]).toEqual([]);
  }, 300_000);

  it('describes the problems', async () => {
    for (const { operationId, path, responses, requestBody } of checker.operations) {
      if (responses[404] && path.includes('{')) {
        await call(operationId, 404, { query: path.endsWith('devices') ? '?address=none' : '' });
      }
      if (requestBody?.content['application/json']) {
        await call(operationId, 400, { body: { unknown: true } });
        await call(operationId, 400, { body: '{' });
        await call(operationId, 415, { body: 'a=1', headers: FORM });
      }
    }
    const headers = { 'idempotency-key': 'twice' };
    const { id } = await call('notify', 200, { headers: { ...headers, prefer: 'wait=30' } });
    const { code } = await call('notify', 422, { body: sms(), headers });
    expect(code).toBe('idempotency_key_reused');
    await call('cancelNotification', 409, { at: id });
    await call('retryNotification', 409, { at: id });
    await call('notify', 413, { body: ' '.repeat(17 * 1024 * 1024) });
    await call('listNotifications', 400, { query: '?limit=0' });
    await call('liftSuppression', 404, { query: '?method=email&address=none@example.com' });
    await call('checkLiveness', 431, { headers: { 'x-filler': 'x'.repeat(20_000) } });
  });

  it('describes the answers of a service at its limits', async () => {
    const body = email({ sendAt: TOMORROW });
    const full = await service({ BACKLOG_LIMIT: '1' });
    await full.accept(body);
    await call('notify', 503, { api: full });

    const limited = await service({ RATE_LIMIT: '1' });
    const answers = await Promise.all([1, 2, 3, 4, 5].map(() => limited.post('/notify', body)));
    expect(answers.map(({ status }) => status)).toContain(429);
    for (const answer of answers) checker.check(operationOf('notify'), answer);
  });

  it('describes the status webhook', async () => {
    const { id } = await running.send(email());
    await until(() => events.some(({ body }) => body.data.notificationId === id));
    const { parameters, requestBody } = document.webhooks.deliveryStatus.post;
    for (const { headers, body } of events) {
      expect(checker.faultsOf(requestBody.content['application/json'].schema, body)).toEqual([]);
      for (const { name } of parameters) expect(headers).toHaveProperty(name);
    }
  });

  it('gives a generated client that type-checks and drives the service', async () => {
    await tool('swagger-typescript-api', 'generate', '--path=openapi.json', '--output=.');
    await writeFile(
      join(folder, 'shop.ts'),
      `import { Api, type HttpResponse, type Problem } from './Api';

       const api = new Api({
         baseUrl: '${running.url}',
         securityWorker: () => ({ headers: { authorization: 'Bearer ${SHOP_KEY}' } }),
       });
       async function main() {
         await api.users.putUser('7', { email: 'grace@example.org' });
         const { data } = await api.notify.notify(
           { method: 'email', user: { id: '7' }, message: { subject: 'Hello', text: 'Generated' } },
           { headers: { Prefer: 'wait=30' } },
         );
         const page = await api.notifications.listNotifications({ userId: '7', status: 'sent' });
         const problem = await api.notify
           // @ts-expect-error: the types know the priorities
           .notify({ user: { id: '7' }, message: 'Hello', priority: 'urgent' })
           .catch(({ error }: HttpResponse<unknown, Problem>) => error);
         const to: string | null = data.deliveries[0].to;
         console.log(JSON.stringify({ to, listed: page.data.items[0].id === data.id, problem }));
       }
       void main();`,
    );
    await tool('tsc', 'shop.ts', '--strict', '--skipLibCheck', '--module', 'node16');
    const { stdout } = await promisify(execFile)(process.execPath, ['shop.js'], { cwd: folder });

    expect(JSON.parse(stdout)).toMatchObject({
      to: 'grace@example.org',
      listed: true,
      problem: { status: 400, errors: [{ path: 'priority' }] },
    });
  }, 300_000);
});

describe('/docs', () => {
  it('needs no key, and takes every file from the service', async () => {
    const stranger = running.as(undefined);
    const { body } = await stranger.get('/docs');
    const links = [...body.matchAll(/(?:src|href)=["']([^"']+)/g)];

    expect(links.length).toBeGreaterThan(2);
    for (const [, link] of links) {
      const { origin, pathname } = new URL(link, `${running.url}/docs`);
      expect(origin).toBe(running.url);
      expect((await stranger.get(pathname)).status).toBe(200);
    }
  });
});

it('names each object in a union, as generators for other languages need', () => {
  const unnamed = [];
  (function walk(node, path) {
    if (typeof node !== 'object' || node === null) return;
    const members = (node.anyOf ?? node.oneOf ?? []).filter(({ type }) => type !== 'null');
    if (members.length > 1 && members.some(({ properties }) => properties)) unnamed.push(path);
    for (const [key, child] of Object.entries(node)) walk(child, `${path}/${key}`);
  })(document, '#');
  expect(unnamed).toEqual([]);
});
