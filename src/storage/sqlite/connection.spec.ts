import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../../../test/support/cleanup.js';
import { folderWith } from '../../../test/support/run.js';
import { StorageUnavailableError } from '../database.js';
import { Connection } from './connection.js';
import { driverFor, openSqlite } from './driver.js';

function open(path = join(folderWith(), 'notify.db')) {
  const connection = new Connection(path);
  afterTest(() => connection.close());
  connection.prepare('create table t (id text primary key, at bigint, note text)').run([]);
  return connection;
}

it.each([
  ['20.19.0', '@photostructure/sqlite'],
  ['22.12.0', '@photostructure/sqlite'],
  ['24.14.1', '@photostructure/sqlite'],
  ['24.15.0', 'node:sqlite'],
  ['25.6.0', '@photostructure/sqlite'],
  ['25.7.0', 'node:sqlite'],
  ['26.0.0', 'node:sqlite'],
])('on Node %s the driver is %s', (version, driver) => {
  expect(driverFor(version)).toBe(driver);
});

it('flushes each commit, and overwrites what it deletes', () => {
  const connection = open();
  const settings = ['journal_mode', 'synchronous', 'secure_delete'].flatMap((name) =>
    connection.prepare(`pragma ${name}`).all([]),
  );
  expect(settings).toEqual([{ journal_mode: 'wal' }, { synchronous: 2 }, { secure_delete: 1 }]);
});

it('keeps any script, a time as a whole number, and a missing value as null', () => {
  const row = ['Åsa 😀 שלום', 1_900_000_000_123, undefined];
  const insert = open().prepare('insert into t values (?, ?, ?) returning *, typeof(at) as type');
  expect(insert.all(row)).toEqual([{ id: row[0], at: row[1], note: null, type: 'integer' }]);
});

it('does not take text with a NUL for the text before it', () => {
  const connection = open();
  connection.prepare('insert into t (id) values (?)').run(['ada']);
  expect(() => connection.prepare('delete from t where id = ?').run(['ada\0x'])).toThrow('NUL');
  expect(connection.prepare('select id from t').all([])).toEqual([{ id: 'ada' }]);
});

it('tells a full store from a wrong statement, and goes on after both', () => {
  const connection = open();
  const insert = connection.prepare('insert into t (id, note) values (?, ?)');
  connection.prepare('pragma max_page_count = 10').all([]);
  insert.run(['a', '']);

  expect(() => insert.run(['a', ''])).toThrow(/^UNIQUE constraint failed/);
  expect(() => insert.run(['b', 'x'.repeat(100_000)])).toThrow(StorageUnavailableError);
  expect(insert.run(['b', ''])).toMatchObject({ changes: 1 });
});

it.each(['run', 'all'])('reports a full or locked store as unavailable from %s()', (call) => {
  const path = join(folderWith(), 'notify.db');
  const connection = open(path);
  const insert = connection.prepare('insert into t (id, note) values (?, ?) returning id');
  connection.prepare('pragma max_page_count = 10').all([]);
  expect(() => insert[call](['a', 'x'.repeat(100_000)])).toThrow(StorageUnavailableError);

  const other = openSqlite(path);
  afterTest(() => other.close());
  other.exec('begin immediate');
  expect(() => insert[call](['a', ''])).toThrow(StorageUnavailableError);
});

it('leaves the whole store in its main file when it closes', () => {
  const [path, copy] = [join(folderWith(), 'notify.db'), join(folderWith(), 'copy.db')];
  const connection = new Connection(path);
  connection.isMigrated = true;
  connection.prepare("create table kept as select 'ada' as id").run([]);
  connection.close();
  copyFileSync(path, copy);
  expect(open(copy).prepare('select id from kept').all([])).toEqual([{ id: 'ada' }]);
});

it('holds the file that it is given, whatever its name, until it closes', () => {
  const path = join(folderWith(), 'a b?mode=ro#é%20.db');
  const first = new Connection(path);
  expect(() => new Connection(path)).toThrow('Another nest-notify process is using');
  first.close();
  expect(open(path).prepare('pragma database_list').all([])).toMatchObject([{ file: path }]);
});
