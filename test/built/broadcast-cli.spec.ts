import { fillTopic, numbered } from '../support/broadcasts.js';
import { cli, folderWith } from '../support/run.js';
import { service } from '../support/service.js';

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();

async function served() {
  const api = await service();
  const call = (line, options?) => cli([...line.split(' '), '--url', api.url], options);
  return { api, call };
}

it('keeps a topic from a file of any size, as a spreadsheet saves it', async () => {
  const { call } = await served();
  const ids = numbered(10_050, 100_000);
  const saved = ['\ufeffUser ID', ...ids, '"a,b"', '', ''].join('\r\n');
  const cwd = folderWith({ 'ids.csv': Buffer.from(saved, 'utf16le'), 'two.csv': '1\n2,ada\n' });

  expect(await call('topics add News --file ids.csv', { cwd })).toMatchObject({
    stdout: '10,051 added; news now has 10,051\n',
    stderr: expect.stringContaining('10,051 of 10,051 users'),
  });
  expect(await call('topics add news --file two.csv', { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('two.csv, line 2: has several columns'),
  });
  expect((await call('topics remove news 100000 x --json')).json).toMatchObject({ removed: 1 });
  expect((await call('topics members news')).stdout).toBe([...ids.slice(1), 'a,b', ''].join('\n'));
  expect((await call('topics list --user a,b')).stdout).toBe('news  10,050\n');
});

it('follows a broadcast to its end, and says whether all got it', async () => {
  const { api, call } = await served();
  await fillTopic(api, 'all', ['a', 'b']);
  await api.post('/topics/all/members', { userIds: ['unknown'] });

  const whole = await call('broadcast all Moved --exclude unknown --json');
  expect(whole).toMatchObject({ code: 0, json: { status: 'finished', counts: { sent: 2 } } });
  expect(whole.stderr).toContain('2 of 2 members');
  const { code, stdout } = await call('broadcast all Moved');
  expect([code, stdout]).toEqual([1, expect.stringMatching(/sent +2\n +failed +1\n.*broadcastId/)]);

  const { id } = (await call(`broadcast all Soon --send-at ${TOMORROW} --json`)).json;
  expect((await call(`broadcasts show ${id}`)).code).toBe(4);
  expect(await call(`broadcasts cancel ${id}`)).toMatchObject({ code: 0 });
  expect((await call('broadcasts list')).stdout).toMatch(/canceled +3 of 3\n.*finished/);
});

it('throttles, cancels by key and declares categories', async () => {
  const { api, call } = await served();
  const remind = `send Hi --email a@example.com --send-at ${TOMORROW} --cancel-key k --json`;
  const statusOf = async () => (await call(`${remind} --throttle k=1/60 --wait 0`)).json.status;
  expect([await statusOf(), await statusOf()]).toEqual(['scheduled', 'suppressed']);
  expect((await call('cancel --cancel-key k')).stdout).toBe('1 canceled\n');

  const input = '{"label": "Old", "locales": {"de": {"label": "Neu"}}}';
  await call('categories set news --label News --file -', { input });
  expect((await call('categories list')).stdout).toBe('news  News  any channel  de\n');
  await call('categories set news --label News --opt-in');
  expect((await call('categories set news --label Offers')).stdout).toContain('opt-in');
  await call('categories remove news');
  expect((await api.get('/categories')).body.items).toEqual([]);
});
