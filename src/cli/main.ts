#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { CommanderError } from 'commander';
import { EXIT, reportOfError, show, UsageError, type Report } from './report.js';
import { createProgram } from './program.js';

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const program = createProgram((JSON.parse(manifest) as { version: string }).version, finish);

async function finish(report: Report): Promise<never> {
  await show(report, program.opts().json === true);
  // A plugin that `doctor` has loaded may hold sockets or timers open.
  process.exit(report.exitCode ?? EXIT.ok);
}

await program.parseAsync().catch(async (error: Error) => {
  if (!(error instanceof CommanderError)) return finish(reportOfError(error));
  // Commander has printed the help that was asked for, or its message for a person.
  process.exitCode = error.exitCode && EXIT.usage;
  if (error.exitCode && program.opts().json) {
    await finish(reportOfError(new UsageError(error.message.replace(/^error: /, ''))));
  }
});
