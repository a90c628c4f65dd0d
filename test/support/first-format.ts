import { copyFileSync, readFileSync } from 'node:fs';

/**
 * Makes an empty database into the fixture of format 1, with `count` more finished notifications:
 * copies of its letter, which has a template, each to another person. It resolves with the fixture's
 * description, and uses none of today's code.
 */
export async function fillWithFirstFormat(database, count) {
  const fixture = `test/fixtures/format-1/${database.engine}`;
  const written = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));
  const sqlite = database.engine === 'sqlite';
  if (sqlite) copyFileSync(`${fixture}.db`, database.path);
  else await database.query(readFileSync(`${fixture}.sql`, 'utf8'));

  const { id } = written.notifications.letter;
  const serial = sqlite ? `printf('%012x', n)` : `lpad(to_hex(n), 12, '0')`;
  const copyId = `'${id.slice(0, 24)}' || ${serial}`;
  const columns = {
    notifications: `${copyId}, status, finished_at, null, replace(record, id, ${copyId})`,
    contents: `${copyId}, replace(content, id, ${copyId})`,
    tags: `case when tag like 'to:%' or tag like 'user:%' then tag || n else tag end, ${copyId}`,
  };
  for (const [table, values] of Object.entries(columns)) {
    await database.query(`
      with recursive copies (n) as (select 1 union all select n + 1 from copies where n < ${count}),
        original as materialized (select * from ${table} where id = '${id}')
      insert into ${table} select ${values} from copies cross join original`);
  }
  return written;
}
