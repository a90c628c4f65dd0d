import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Connection } from '../../client/connection.js';
import type { Report } from '../report.js';
import { targetOf } from '../target.js';
import { reportOf, type Change, type SyncFlags } from './changes.js';
import { readTemplates, refuse } from './read-folder.js';
import { storedTemplates } from './stored-templates.js';
import { removeTemplate, writeTemplate } from './write-template.js';

export async function pull(folder: string, flags: SyncFlags): Promise<Report> {
  const { prune = false, dryRun = false } = flags;
  // A folder that cannot be read may hold something other than templates, so it is left alone.
  const { templates: local, problems } = existsSync(folder)
    ? readTemplates(folder)
    : { templates: new Map<string, never>(), problems: [] };
  refuse(problems, 'pulled');
  const stored = await storedTemplates(new Connection(targetOf(flags)));
  // With --prune, a wrong URL must not delete everything.
  if (stored.size === 0) throw new Error('The service has no templates');

  const changes: Change[] = [];
  for (const [name, { template, version }] of stored) {
    const existing = local.get(name);
    const isSame = isDeepStrictEqual(existing?.template, template);
    if (!isSame && !dryRun) writeTemplate(folder, name, template, existing?.source.path);
    changes.push({
      name,
      action: isSame ? 'unchanged' : existing ? 'updated' : 'created',
      version,
    });
  }
  for (const { name, source } of local.values()) {
    if (stored.has(name)) continue;
    if (prune && !dryRun) removeTemplate(source.path);
    changes.push({ name, action: prune ? 'deleted' : 'kept' });
  }
  return reportOf(changes, 'not in the service; --prune deletes it', dryRun);
}
