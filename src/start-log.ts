import { Logger } from '@nestjs/common';
import { webhookWarnings } from './config/warnings.js';
import type { Settings } from './config/settings.js';
import type { CapableStrategy } from './notification/capabilities.js';

/** Says in plain words what this process will do with a message, and where to find it. */
export function logStart(
  url: string,
  strategies: ReadonlyMap<string, CapableStrategy>,
  settings: Settings,
): void {
  const { role, database, channels } = settings;
  const logger = new Logger('Service');
  const sending: string[] = [];
  const caught: string[] = [];
  const refused: string[] = [];
  for (const [method, strategy] of strategies) {
    const providers = strategy.providers?.().map(({ name }) => name);
    if (!providers) sending.push(method);
    else if (providers.length === 0) refused.push(method);
    else if (providers.includes('sandbox')) caught.push(method);
    else sending.push(`${method} (${[...new Set(providers)].join(', ')})`);
  }

  if (sending.length > 0) logger.log(`Really sending: ${sending.join(', ')}`);
  if (caught.length > 0) {
    const cause = channels.sandbox ? 'SANDBOX is true' : 'no provider is configured';
    logger.warn(`Caught by the sandbox and not sent, as ${cause}: ${caught.join(', ')}`);
  }
  if (refused.length > 0) {
    logger.log(`Refused, as no provider is configured: ${refused.join(', ')}`);
  }
  for (const caution of webhookWarnings(settings)) logger.warn(caution);
  if (role !== 'worker') logger.log(`The console is at ${url}/console`);
  logger.log(`Listening on ${url}`, { url, role, database: database.engine });
}
