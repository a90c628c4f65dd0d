#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { CommanderError } from 'commander';
import { EXIT, reportOfError, show, type Report } from './report.js';
import { createProgram } from './program.js';

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const program = createProgram((JSON.parse(manifest) as { version: string }).version, finish);

async function finish(report: Report): Promise<never> {
  await show(report, program.opts().json === true);
  // A plugin that `doctor` has loaded may hold sockets or timers open.
  process.exit(report.exitCode ?? EXIT.ok);
}

await program.parseAsync().catch(async (error: Error) => {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.usage;
  else await finish(reportOfError(error));
});
