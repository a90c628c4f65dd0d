import type { Kysely } from 'kysely';
import type { Tables } from './tables.js';

/** The database itself, or a transaction on it. */
export interface Reader {
  readonly sql: Kysely<Tables>;
}

export interface Transaction extends Reader {
  afterCommit(task: () => void): void;
}
