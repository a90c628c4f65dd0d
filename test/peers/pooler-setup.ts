// Run before each spec file, it puts a transaction pooler in front of that file's databases.
import { startPgBouncer, TRANSACTION_POOLING } from './pgbouncer.js';

beforeAll(async () => {
  globalThis.POOLER = await startPgBouncer(TRANSACTION_POOLING);
});

afterAll(() => globalThis.POOLER?.close());
