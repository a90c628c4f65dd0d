import Version12 from 'better-sqlite3';
import Version13 from 'better-sqlite3-13';

/**
 * No one version runs everywhere: 13 needs Node 22, and from Node 24.19 on, 12 aborts the process
 * when a statement is garbage-collected. Neither loads its binary until it opens a database.
 */
export const BetterSqlite: typeof Version12 =
  Number.parseInt(process.versions.node) >= 22 ? Version13 : Version12;
