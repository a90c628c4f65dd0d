import { parseSettings } from '../../src/config/load-settings.js';
import { startService } from '../../src/service.js';
import { JsonLogger } from '../../src/telemetry/json-logger.js';
import { apiOf } from './api.js';
import { afterTest } from './cleanup.js';
import { preparedDatabase } from './prepared-database.js';
import { TestClock } from './test-clock.js';

/**
 * Starts the service inside the test, on a real port and a real database, until the test ends.
 * It is an `apiOf` that service with the admin key, plus its clock, log and database.
 */
export async function service(env = {}, { database, clock = new TestClock() }: Shared = {}) {
  if (!database) {
    database = await preparedDatabase();
    afterTest(database.drop);
  }
  const settings = parseSettings({
    PORT: '0',
    DATABASE_URL: database.url,
    RETRY_BASE_MS: '10',
    SEND_TIMEOUT_MS: '5000',
    ...env,
  });
  const log = [];
  const logger = new JsonLogger('debug', { write: (line) => log.push(JSON.parse(line)) });
  const app = await startService(settings, clock, logger);
  let closed;
  const close = () => (closed ??= app.close());
  afterTest(close);

  return {
    ...apiOf(await app.getUrl(), settings.adminKeys[0]),
    app,
    clock,
    database,
    log,
    close,
    /** Moves time on, for the service and its queue. */
    async skip(ms) {
      await database.shiftClock(clock.offsetMs + ms);
      clock.advance(ms);
    },
    /** Another process's worth of service on the same database and clock. */
    replica: (changes = {}) => service({ ...env, ...changes }, { database, clock }),
    async restart(changes = {}) {
      await close();
      return service({ ...env, ...changes }, { database, clock });
    },
  };
}

interface Shared {
  database?: Awaited<ReturnType<typeof preparedDatabase>>;
  clock?: TestClock;
}
