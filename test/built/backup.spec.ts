import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { email } from '../support/api.js';
import { emptyDatabase } from '../support/launch.js';
import { CLI, cli, folderWith, run } from '../support/run.js';
import { service } from '../support/service.js';

async function running() {
  const database = await emptyDatabase('sqlite');
  const env = { DATABASE_URL: database.url };
  return { database, env, api: await service(env) };
}

it('holds all that was accepted before it, while the service goes on accepting', async () => {
  const { api, env } = await running();
  const cwd = folderWith({ "it's a copy.db.partial": 'from a run that was killed' });
  const before = await api.accept(email());
  let result;
  const done = cli(['backup', "it's a copy.db", '--json'], { cwd, env }).then((r) => (result = r));
  while (!result) await api.accept(email());
  await done;

  const file = join(cwd, "it's a copy.db");
  expect(result).toMatchObject({ code: 0, json: { file, bytes: statSync(file).size } });
  expect(readdirSync(cwd)).toEqual(["it's a copy.db"]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const restored = await service({ DATABASE_URL: `sqlite:${file}` });
  expect((await restored.ended(before.id)).status).toBe('sent');
});

it('writes to standard output, without the room that deleted rows took', async () => {
  const { api, env, database } = await running();
  const { id } = await api.send(email());
  await database.query("insert into contents values ('old', hex(randomblob(2000000)))");
  await database.query("delete from contents where id = 'old'");
  await database.query('pragma wal_checkpoint');
  const cwd = folderWith();

  const script = '"$@" backup - | cat > copy.db';
  const { stderr } = await run(['sh', '-c', script, 'sh', ...CLI], { cwd, env });

  expect(stderr).toMatch(/^Backed up .* to standard output/);
  expect(readdirSync(dirname(database.path)).join()).not.toContain('backup');
  expect(statSync(join(cwd, 'copy.db')).size).toBeLessThan(statSync(database.path).size / 4);
  const restored = await service({ DATABASE_URL: `sqlite:${join(cwd, 'copy.db')}` });
  expect((await restored.read(id)).status).toBe('sent');
});

const STORE = readFileSync('test/fixtures/format-1/sqlite.db');

it.each([
  ['a name that is taken', 'notify.db', STORE, {}, 'exists already'],
  ['a folder that is missing', 'a/b.db', STORE, {}, 'There is no folder'],
  ['no store', 'b.db', STORE, { DATABASE_URL: 'sqlite:other.db' }, 'There is no SQLite store'],
  ['another kind of file', 'b.db', 'x'.repeat(4096), {}, 'not a database'],
  ['an empty file', 'b.db', '', {}, 'not a nest-notify store'],
  ['a store that was cut short', 'b.db', STORE.subarray(0, 20_480), {}, 'malformed'],
  ['PostgreSQL', 'b.db', STORE, { DATABASE_URL: 'postgres://127.0.0.1/a' }, 'pg_dump'],
])('refuses %s, and leaves no file', async (_name, file, store, env, reason) => {
  const cwd = folderWith({ 'notify.db': store });
  const options = { cwd, env: { DATABASE_URL: 'sqlite:notify.db', ...env } };
  const { code, stderr } = await cli(['backup', file], options);

  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(reason)]);
  expect(readdirSync(cwd).filter((name) => !name.startsWith('notify.db'))).toEqual([]);
  expect(readFileSync(join(cwd, 'notify.db')).equals(Buffer.from(store))).toBe(true);
});
