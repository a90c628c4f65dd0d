/** Every row of every table as text, a line each, so that a new table cannot be overlooked. */
export async function everythingIn(database, { except = [] as string[] } = {}) {
  const tables = await database.query(
    database.engine === 'sqlite'
      ? `select name from sqlite_master where type = 'table'`
      : `select format('%I.%I', schemaname, tablename) as name from pg_tables
         where schemaname not in ('pg_catalog', 'information_schema')`,
  );
  const lines = [];
  for (const { name } of tables) {
    if (except.includes(name.split('.').at(-1))) continue;
    const rows = await database.query(`select * from ${name}`);
    lines.push(...rows.map((row) => `${name} ${JSON.stringify(row)}`));
  }
  return lines.join('\n');
}
