import { createPool } from './pool.js';

/** Runs one query on a connection of its own, without migrating the database. */
export async function queryOnce<Row>(url: string, sql: string): Promise<Row[]> {
  const pool = createPool(url, 1);
  try {
    const client = await pool.connect();
    return (await client.query<Row>(sql, []).finally(() => client.release())).rows;
  } finally {
    await pool.end();
  }
}
