import { email } from '../support/api.js';
import { cli, folderWith } from '../support/run.js';
import { service } from '../support/service.js';

async function importing(api, kind, content, ...flags) {
  const args = ['import', kind, 'file', '--url', api.url, '--json', ...flags];
  return cli(args, { cwd: folderWith({ file: content }) });
}
const usersOf = async (api) => (await api.get('/users?limit=200')).body.items;

it('imports the good rows, names each bad one by its line, and has a dry run', async () => {
  const api = await service();
  await api.put('/users/1', { locale: 'de', deviceToken: 'old' });
  const csv = [
    'Customers, exported 31 January',
    '',
    'Customer ID;First Name;Last Name;E-mail Address;Mobile;Notes;preferences.news.email;FCM token',
    `1;Ada;Lovelace;ada@example.com;'+1 202 555 0143;"two\nlines";No;new`,
    '2;;;not-an-address;;;;',
    ';;;;;;;',
    '3;;;;1,20256E+10;;;',
    '1;Grace;Hopper;;;;;',
    '="007";José;;jose@example.com;NULL;;;',
    '5;a;b;c@example.com;;;;;too many',
  ].join('\r\n');
  const refused = [
    { line: 6, problem: expect.stringMatching(/^email: /) },
    { line: 8, problem: expect.stringMatching(/^phone: A spreadsheet has rounded it/) },
    { line: 9, problem: 'id: 1 is on line 4 too, with another name' },
    { line: 11, problem: expect.stringMatching(/^More cells than headings/) },
  ];
  const utf16 = Buffer.from(`\ufeff${csv}`, 'utf16le');

  const trial = await importing(api, 'users', utf16, '--dry-run');
  expect(trial.json).toEqual({ dryRun: true, imported: 2, refused, ignoredColumns: ['Notes'] });
  expect(await usersOf(api)).toEqual([{ id: '1', locale: 'de' }]);

  const { code, json, stderr } = await importing(api, 'users', utf16);
  expect([code, json.imported, json.refused, stderr]).toEqual([1, 2, refused, '3 of 3 rows\n']);
  expect(await usersOf(api)).toEqual([
    { id: '007', name: 'José', email: 'jose@example.com' },
    {
      id: '1',
      name: 'Ada Lovelace',
      email: 'ada@example.com',
      phone: '+1 202 555 0143',
      locale: 'de',
      preferences: { news: { email: false } },
    },
  ]);
  const { devices } = (await api.get('/users/1')).body;
  expect(devices.map(({ token }) => token).sort()).toEqual(['new', 'old']);
});

it('takes JSON Lines, in more than one call', async () => {
  const api = await service();
  const rows = Array.from(
    { length: 1200 },
    (_, n) => `{"user_id":${n},"email":"u${n}@example.com"}`,
  );
  rows[1100] = '{"user_id": 1100, "email": "nobody"}';
  rows[5] = '{"user_id": 5,';
  const { json } = await importing(api, 'users', rows.join('\n'));

  expect([json.imported, json.refused.map(({ line }) => line)]).toEqual([1198, [6, 1101]]);
  expect((await api.get('/users/1199')).body.email).toBe('u1199@example.com');
});

it('asks for a code page rather than guess it, and for a column that it cannot find', async () => {
  const api = await service();
  const legacy = Buffer.from('No.,Name\n1,O\x92Neil N\xfa\xf1ez\n', 'latin1');
  const detailOf = async (...flags) =>
    (await importing(api, 'users', legacy, ...flags)).json.error?.detail;

  expect(await detailOf()).toMatch(/line 2: not UTF-8.*--encoding/);
  expect(await detailOf('--encoding', 'windows-1252')).toContain('--column id=HEADING');
  expect(await detailOf('--encoding', 'windows-1252', '--column', 'id=No.')).toBeUndefined();
  expect(await usersOf(api)).toEqual([{ id: '1', name: 'O’Neil Núñez' }]);
});

it("imports other vendors' suppressions, which then hold", async () => {
  const api = await service();
  for (const [content, ...flags] of [
    ['status,reason,email,created\n5.1.1,"550 5.1.1\n no such user",Ada@Example.com,1700000000'],
    ['{"Summaries": [\n{"EmailAddress": "grace@example.com", "Reason": "BOUNCE"}\n]}'],
    ['+1 (202) 555-0143,\nalan@example.com,Unsubscribed', '--category', '*'],
  ]) {
    expect((await importing(api, 'suppressions', content, ...flags)).code).toBe(0);
  }

  const { items } = (await api.get('/suppressions')).body;
  expect(
    items.map((each) => [each.method, each.address, each.category, each.reason.message]),
  ).toEqual([
    ['sms', '+12025550143', '*', 'Imported'],
    ['email', 'Ada@example.com', null, '550 5.1.1 no such user'],
    ['email', 'alan@example.com', '*', 'Unsubscribed'],
    ['email', 'grace@example.com', null, 'BOUNCE'],
  ]);
  const toAlan = (extra) => api.send(email({ user: { email: 'alan@example.com' }, ...extra }));
  const sends = [await api.send(email()), await toAlan({ category: 'news' }), await toAlan()];
  expect(sends.map(({ status }) => status)).toEqual(['suppressed', 'suppressed', 'sent']);
});

it.each([
  ['spaces after a quoted cell', '1, "{""news"":{""email"":false}}"  ,"Ada" ', 'Ada'],
  [
    'a name that starts with a quote',
    '1,"{""news"":{""email"":false}}","Ada" Byron',
    '"Ada" Byron',
  ],
])('reads a row with %s', async (_, row, name) => {
  const api = await service();
  await importing(api, 'users', `id,preferences,name\n${row}\n`);
  expect(await usersOf(api)).toEqual([{ id: '1', name, preferences: { news: { email: false } } }]);
});

it.each([
  ['Status', 'unsubscribed', 'subscribed'],
  ['State', 'cleaned', 'Active'],
  ['Unsubscribed', 'TRUE', 'FALSE'],
  ['Accepts Email Marketing', 'no', 'yes'],
])(
  'suppresses nobody from an audience whose column %s tells some apart',
  async (column, out, kept) => {
    const api = await service();
    const csv = `Email,${column}\na@example.com,${out}\nb@example.com,${kept}\n`;
    const { code, stdout } = await importing(api, 'suppressions', csv);
    expect(code).not.toBe(0);
    expect(stdout).toContain(column);
    expect(stdout).toContain('keep only the rows to suppress');
    expect((await api.get('/suppressions')).body.items).toEqual([]);
  },
);

it('reads a file that is larger than its heap, and still finds a contradiction', async () => {
  const api = await service();
  const notes = 'é€'.repeat(2000);
  const rows = Array.from({ length: 5000 }, (_, n) => `${n},User ${n},${notes}\r\n`);
  const { json } = await cli(['import', 'users', 'file', '--url', api.url, '--json', '--dry-run'], {
    cwd: folderWith({ file: `id,name,notes\r\n${rows.join('')}7,Other,\r\n` }),
    env: { NODE_OPTIONS: '--max-old-space-size=40' },
  });
  expect(json).toMatchObject({
    imported: 5000,
    refused: [{ line: 5002, problem: 'id: 7 is on line 9 too, with another name' }],
  });
});
