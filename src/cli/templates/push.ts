import { isDeepStrictEqual } from 'node:util';
import { Connection, path } from '../../client/connection.js';
import type { TemplateList, TemplateView } from '../../templates/templates-http.schema.js';
import { columns, reportOfError, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';
import { readFolder, refuse, type LocalTemplate } from './read-folder.js';

export interface PushFlags extends TargetFlags {
  prune?: boolean;
  dryRun?: boolean;
}

interface Change {
  name: string;
  action: 'created' | 'updated' | 'unchanged' | 'deleted' | 'kept';
  version?: number;
}

type Local = Map<string, LocalTemplate>;
type Stored = Map<string, TemplateView>;

export async function push(folder: string, flags: PushFlags): Promise<Report> {
  const { prune = false, dryRun = false } = flags;
  const local = readFolder(folder);
  const service = new Connection(targetOf(flags));
  const stored = await storedTemplates(service);
  refuse(layoutProblems(local, stored, prune));

  const done: Change[] = [];
  for (const change of plan(local, stored, prune)) {
    try {
      done.push(dryRun ? change : await apply(service, change, local));
    } catch (error) {
      const failure = reportOfError(error as Error);
      return {
        ...failure,
        json: { ...(failure.json as object), stoppedAt: change.name, templates: done },
        lines: [...linesOf(done), `Stopped at ${change.name}.`, ...failure.lines],
      };
    }
  }
  return {
    json: { dryRun, templates: done },
    lines: [...linesOf(done), ...(dryRun ? ['This was a dry run; nothing has changed.'] : [])],
  };
}

async function storedTemplates(service: Connection): Promise<Stored> {
  const stored: Stored = new Map();
  for (const { name } of (await service.call<TemplateList>('GET', '/templates')).items) {
    stored.set(name, await service.call('GET', path`/templates/${name}`));
  }
  return stored;
}

function layoutProblems(local: Local, stored: Stored, prune: boolean): string[] {
  return [...local.values()].flatMap(({ template: { layout: name }, source }) => {
    if (!name) return [];
    const layout = local.get(name)?.template ?? (prune ? undefined : stored.get(name));
    if (layout && !layout.layout) return [];
    const message = layout
      ? `"${name}" has a layout of its own; layouts do not nest`
      : `There is no "${name}" in the folder${prune ? '' : ' or in the service'}`;
    return [source.explain({ path: 'layout', message })];
  });
}

/** Layouts are saved first and deleted last, so that no template is ever without its layout. */
function plan(local: Local, stored: Stored, prune: boolean): Change[] {
  const saves = [...local.values()]
    .sort((a, b) => Number(!b.template.layout) - Number(!a.template.layout))
    .map(({ name, template }): Change => {
      const current = stored.get(name);
      if (!current) return { name, action: 'created' };
      const { version, createdAt } = current;
      const same = isDeepStrictEqual(current, { ...template, name, version, createdAt });
      return same ? { name, action: 'unchanged', version } : { name, action: 'updated' };
    });
  const others = [...stored.values()]
    .filter(({ name }) => !local.has(name))
    .sort((a, b) => Number(!a.layout) - Number(!b.layout))
    .map(({ name, version }): Change => ({ name, action: prune ? 'deleted' : 'kept', version }));
  return [...saves, ...others];
}

async function apply(service: Connection, change: Change, local: Local): Promise<Change> {
  const { name, action } = change;
  if (action === 'deleted') await service.call('DELETE', path`/templates/${name}`);
  if (action !== 'created' && action !== 'updated') return change;
  const call = { body: local.get(name)?.template };
  const { version } = await service.call<TemplateView>('PUT', path`/templates/${name}`, call);
  return { ...change, version };
}

function linesOf(changes: Change[]): string[] {
  return columns(
    changes.map(({ name, action, version }) => [
      action,
      name,
      version ? `version ${version}` : '',
      action === 'kept' ? 'not in the folder; --prune deletes it' : '',
    ]),
  );
}
