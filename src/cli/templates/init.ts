import { existsSync, readdirSync } from 'node:fs';
import type { Report } from '../report.js';
import { reportOf, type Change } from './changes.js';
import { STARTERS } from './starters.js';
import { writeTemplate } from './write-template.js';

/** Writes each starter template whose name the folder does not have yet. */
export function init(folder: string): Report {
  const entries = existsSync(folder) ? readdirSync(folder) : [];
  const taken = new Set(entries.map((entry) => entry.toLowerCase().replace(/\.json$/, '')));
  const changes = Object.entries(STARTERS).map(([name, template]): Change => {
    if (taken.has(name)) return { name, action: 'kept' };
    writeTemplate(folder, name, template);
    return { name, action: 'created' };
  });
  const report = reportOf(changes, 'already in the folder');
  return {
    ...report,
    lines: [...report.lines, `Save them with: nest-notify templates push ${folder}`],
  };
}
