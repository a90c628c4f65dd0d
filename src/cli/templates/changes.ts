import { columns, type Report } from '../report.js';
import type { TargetFlags } from '../target.js';

export interface SyncFlags extends TargetFlags {
  prune?: boolean;
  dryRun?: boolean;
}

/** What `push`, `pull` or `init` does with one template. */
export interface Change {
  name: string;
  action: 'created' | 'updated' | 'unchanged' | 'deleted' | 'kept';
  version?: number;
  warnings?: string[];
}

/** `whyKept` explains a template that was left alone. */
export function reportOf(changes: Change[], whyKept: string, dryRun = false): Report {
  const rows = changes.map(({ name, action, version }) => [
    action,
    name,
    version ? `version ${version}` : '',
    action === 'kept' ? whyKept : '',
  ]);
  return {
    json: { dryRun, templates: changes },
    lines: [
      ...columns(rows),
      ...changes.flatMap(({ name, warnings = [] }) =>
        warnings.map((text) => `Warning: ${name}: ${text}`),
      ),
      ...(dryRun ? ['This was a dry run; nothing has changed.'] : []),
    ],
  };
}
