import { setTimeout } from 'node:timers/promises';
import { NestFactory } from '@nestjs/core';
import { ImapMailbox } from '../bounces/imap-mailbox.js';
import { CATALOG } from '../config/catalog.js';
import { settingWarnings } from '../config/warnings.js';
import { idleProvidersIn } from '../config/idle-providers.js';
import { SettingsError } from '../config/load-settings.js';
import { misspellingsIn } from '../config/misspellings.js';
import { settingsWithPlugins } from '../config/plugged-settings.js';
import { loadPlugins } from '../config/plugins.js';
import { describeProxies, loadEnvFile } from '../config/process-environment.js';
import type { Settings } from '../config/settings.js';
import { NotificationModule } from '../notification.module.js';
import type { CapableStrategy, ProviderCheck } from '../notification/capabilities.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { checkDatabase } from './check-database.js';
import { columns, EXIT, type Report } from './report.js';

interface Finding {
  subject: string;
  result: 'ok' | 'warning' | 'problem';
  detail: string;
}

/** Extra time, so that a provider's own timeout, whose error says more, fires first. */
const GRACE_MS = 2000;

export async function doctor(): Promise<Report> {
  const findings = await examine();
  const problems = findings.filter(({ result }) => result === 'problem').length;
  const warnings = findings.filter(({ result }) => result === 'warning').length;
  const verdict = [problems && `${problems} to fix.`, warnings && `${warnings} to look at.`];
  const rows = findings.map(({ result, subject, detail }) => [result, subject, detail]);
  return {
    json: { ok: problems === 0, findings },
    lines: [...columns(rows), '', verdict.filter(Boolean).join(' ') || 'Nothing to fix.'],
    exitCode: problems ? EXIT.failed : EXIT.ok,
  };
}

async function examine(): Promise<Finding[]> {
  let settings: Settings;
  const environment: Finding[] = [];
  try {
    environment.push(...loadEnvFile().map(aboutSettings('warning')));
    const proxies = describeProxies(process.env);
    if (proxies) environment.push({ subject: 'proxy', result: 'ok', detail: proxies });
    settings = await settingsWithPlugins(process.env);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    return [...typos(), ...error.problems.map(aboutSettings('problem'))];
  }
  const [database, strategies, bounces] = await Promise.all([
    checkDatabase(settings.database).then(
      (detail): Finding => ({ subject: 'database', result: 'ok', detail }),
      problemWith('database'),
    ),
    checkStrategies(settings).catch(problemWith('settings')),
    checkBounces(settings).catch(problemWith('bounces')),
  ]);
  const warnings = settingWarnings(settings).map((each): Finding => ({
    ...each,
    result: 'warning',
  }));
  const idle = idleProvidersIn(process.env, settings).map(aboutSettings('warning'));
  return [typos(), environment, idle, database, strategies, bounces, warnings].flat();
}

function typos(): Finding[] {
  return misspellingsIn(process.env, CATALOG).map(aboutSettings('warning'));
}

function aboutSettings(result: Finding['result']) {
  return (detail: string): Finding => ({ subject: 'settings', result, detail });
}

async function checkBounces({ bounceMailbox }: Settings): Promise<Finding[]> {
  if (!bounceMailbox) return [];
  return [{ subject: 'bounces', result: 'ok', detail: await ImapMailbox.verify(bounceMailbox) }];
}

/** Builds only `NotificationModule`, so it takes neither the store's lock nor the port. */
async function checkStrategies(settings: Settings): Promise<Finding[]> {
  const { channels, defaultMethod, plugins } = settings;
  const strategies = await loadPlugins<CapableStrategy>(plugins);
  const app = await NestFactory.createApplicationContext(
    NotificationModule.forRoot({ ...channels, defaultMethod, strategies }),
    { logger: false, abortOnError: false },
  );
  try {
    const checks = [...app.get(StrategyRegistry).all].map(([method, strategy]) =>
      checkStrategy(method, strategy, settings).catch(problemWith(method)),
    );
    return (await Promise.all(checks)).flat();
  } finally {
    await app.close();
  }
}

async function checkStrategy(
  method: string,
  strategy: CapableStrategy,
  { delivery, defaultMethod, channels }: Settings,
): Promise<Finding[]> {
  if (!strategy.verify) {
    return [{ subject: method, result: 'ok', detail: 'Loaded; it has no verify() to call' }];
  }
  const checks = await Promise.race([
    strategy.verify(),
    timeout(delivery.sendTimeoutMs + GRACE_MS),
  ]);
  if (checks.length === 0) {
    const isDefault = method === defaultMethod;
    const advice = isDefault ? '; configure one, or change DEFAULT_METHOD' : '';
    const detail = `No provider is configured, so requests are refused${advice}`;
    return [{ subject: method, result: isDefault ? 'problem' : 'warning', detail }];
  }
  return checks.map(({ provider, ok, detail }: ProviderCheck) => {
    const subject = `${method} (${provider})`;
    if (provider !== 'sandbox') return { subject, result: ok ? 'ok' : 'problem', detail };
    const cause = channels.sandbox ? 'SANDBOX is true' : 'no provider is configured';
    return { subject, result: 'warning', detail: `${detail}, as ${cause}` };
  });
}

async function timeout(ms: number): Promise<never> {
  await setTimeout(ms);
  throw new Error(`No answer within ${ms} ms`);
}

function problemWith(subject: string) {
  return ({ message }: Error): Finding => ({ subject, result: 'problem', detail: message });
}
