import { spawnService } from './built-service.js';
import { afterTest } from './cleanup.js';
import { createDatabase } from './database.js';

/** Starts the built service, and kills it when the test ends. */
export function spawned(env, options?) {
  const service = spawnService(env, options);
  afterTest(service.close);
  return service;
}

/** Starts the built service as `spawned` does, and resolves once it listens. */
export function launch(env, options?) {
  return spawned(env, options).listening();
}

/** An empty database that lasts until the test ends. */
export async function emptyDatabase(engine?) {
  const database = await createDatabase(engine);
  afterTest(database.drop);
  return database;
}
