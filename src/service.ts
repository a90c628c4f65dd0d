import { setFlagsFromString } from 'node:v8';
import { Logger, type LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppModule } from './app.module.js';
import { CATALOG } from './config/catalog.js';
import { idleProvidersIn } from './config/idle-providers.js';
import { misspellingsIn } from './config/misspellings.js';
import { settingsWithPlugins } from './config/plugged-settings.js';
import { describeProxies, loadEnvFile } from './config/process-environment.js';
import type { Settings } from './config/settings.js';
import { UnsubscribeLinks } from './consent/unsubscribe-links.js';
import { KeyRing } from './http/auth/key-ring.js';
import { configureHttp, createAdapter } from './http/server.js';
import { Clock } from './notification/clock.js';
import { StrategyRegistry } from './notification/strategy-registry.js';
import { serveOpenApi } from './openapi/openapi.js';
import { logStart } from './start-log.js';
import { JsonLogger } from './telemetry/json-logger.js';

/** With Node's 511, a burst of new connections is reset. */
const CONNECTION_BACKLOG = 4096;

/** Builds the service and starts it listening. */
export async function startService(
  settings: Settings,
  clock = new Clock(),
  logger: LoggerService = new JsonLogger(settings.logLevel),
): Promise<NestFastifyApplication> {
  const app = await NestFactory.create<NestFastifyApplication>(
    AppModule.forRoot(settings, clock),
    createAdapter(settings.publicUrl),
    { logger, bodyParser: false, abortOnError: false },
  );
  try {
    configureHttp(app);
    if (settings.role !== 'worker') serveOpenApi(app);
    await app.listen({ port: settings.port, host: settings.host, backlog: CONNECTION_BACKLOG });
    await app.get(KeyRing).syncFirstStartKey();
  } catch (error) {
    await app.close();
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (syscall !== 'listen' && syscall !== 'getaddrinfo') throw error;
    throw new Error(`Cannot listen on HOST ${settings.host}, PORT ${settings.port} (${code})`);
  }

  const url = await app.getUrl();
  app.get(UnsubscribeLinks).localUrl = url;
  logStart(url, app.get(StrategyRegistry).all, settings);
  return app;
}

/** Runs the service as this process: settings from the environment, and a drain on a signal. */
export async function serve(): Promise<void> {
  // Collects garbage when the heap has doubled. On a large machine V8 would wait for four times,
  // which takes a third more memory under a backlog.
  setFlagsFromString('--heap-growing-percent=100');
  let signaled = false;
  const stop = new Promise<void>((resolve) => {
    // Signals after the first are ignored: npm and a terminal both pass one Ctrl-C on.
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve());
  }).then(() => (signaled = true));

  try {
    const ignored = loadEnvFile();
    const proxies = describeProxies(process.env);
    const slips = misspellingsIn(process.env, CATALOG);
    // Logged at any log level, and before a start that may fail because of the typo.
    for (const slip of slips) new JsonLogger('warn').warn(slip, 'Settings');
    const settings = await settingsWithPlugins(process.env);
    const logger = new JsonLogger(settings.logLevel);
    for (const warning of [...ignored, ...idleProvidersIn(process.env, settings)]) {
      logger.warn(warning, 'Settings');
    }
    if (proxies) logger.log(proxies, 'Settings');
    const app = await startService(settings);
    await stop;
    new Logger('Service').log('Stopping once the sends in progress are recorded');
    await app.close();
  } catch (error) {
    const doing = signaled ? 'did not stop cleanly' : 'cannot start';
    process.stderr.write(`nest-notify ${doing}: ${(error as Error).message}\n`);
    process.exit(1);
  }
  // A plugin may hold sockets or timers open.
  process.exit(0);
}
