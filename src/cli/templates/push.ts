import { isDeepStrictEqual } from 'node:util';
import { Connection, path } from '../../client/connection.js';
import { InvalidInputError } from '../../notification/errors.js';
import { compileTemplate, type CompiledTemplate } from '../../templates/compiled-template.js';
import { dependenciesOf } from '../../templates/dependencies.js';
import type { SavedTemplate } from '../../templates/templates-http.schema.js';
import { reportOfError, type Report } from '../report.js';
import { targetOf } from '../target.js';
import { reportOf, type Change, type SyncFlags } from './changes.js';
import { readFolder, refuse, type LocalTemplate } from './read-folder.js';
import { storedTemplates, type StoredTemplate } from './stored-templates.js';

type Local = Map<string, LocalTemplate>;
type Stored = Map<string, StoredTemplate>;

const WHY_KEPT = 'not in the folder; --prune deletes it';

export async function push(folder: string, flags: SyncFlags): Promise<Report> {
  const { prune = false, dryRun = false } = flags;
  const local = readFolder(folder);
  const service = new Connection(targetOf(flags));
  const stored = await storedTemplates(service);
  refuse(await problemsOf(local, stored, prune));

  const done: Change[] = [];
  for (const change of plan(local, stored, prune)) {
    try {
      done.push(dryRun ? change : await apply(service, change, local));
    } catch (error) {
      const failure = reportOfError(error as Error);
      return {
        ...failure,
        json: { ...(failure.json as object), stoppedAt: change.name, templates: done },
        lines: [...reportOf(done, WHY_KEPT).lines, `Stopped at ${change.name}.`, ...failure.lines],
      };
    }
  }
  return reportOf(done, WHY_KEPT, dryRun);
}

/** What the service would refuse, found before anything is saved. */
async function problemsOf(local: Local, stored: Stored, prune: boolean): Promise<string[]> {
  const find = (name: string) => {
    const template = prune ? undefined : stored.get(name)?.template;
    return local.get(name) ?? (template && { compiled: compileTemplate(template) });
  };
  const problems: string[] = [];
  for (const { name, template, compiled, source } of local.values()) {
    try {
      if (!isDeepStrictEqual(template, stored.get(name)?.template))
        compileTemplate(template, { isNew: true });
      if (template.layout && !find(template.layout)) {
        const where = `in the folder${prune ? '' : ' or in the service'}`;
        throw InvalidInputError.at('layout', `There is no "${template.layout}" ${where}`);
      }
      await dependenciesOf(name, compiled, find);
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      problems.push(...error.issues.map((issue) => source.explain(issue)));
    }
  }
  return problems;
}

/** Layouts and partials are saved first and deleted last, so that no template is ever without them. */
function plan(local: Local, stored: Stored, prune: boolean): Change[] {
  const saves = dependenciesFirst(local).map((name): Change => {
    const current = stored.get(name);
    if (!current) return { name, action: 'created' };
    const isSame = isDeepStrictEqual(current.template, local.get(name)?.template);
    return isSame
      ? { name, action: 'unchanged', version: current.version }
      : { name, action: 'updated' };
  });
  const others = [...stored]
    .filter(([name]) => !local.has(name))
    .map(([name, { template }]) => [name, { compiled: compileTemplate(template) }] as const);
  const removals = dependenciesFirst(new Map(others.reverse()))
    .reverse()
    .map((name): Change => ({
      name,
      action: prune ? 'deleted' : 'kept',
      version: stored.get(name)?.version,
    }));
  return [...saves, ...removals];
}

function dependenciesFirst(templates: Map<string, { compiled: CompiledTemplate }>): string[] {
  const [seen, ordered] = [new Set<string>(), [] as string[]];
  const visit = (name: string | undefined) => {
    const compiled = name && !seen.has(name) ? templates.get(name)?.compiled : undefined;
    if (!name || !compiled) return;
    seen.add(name);
    for (const other of [compiled.layout, ...compiled.partials]) visit(other);
    ordered.push(name);
  };
  for (const [name, { compiled }] of templates) if (!compiled.layout) visit(name);
  for (const name of templates.keys()) visit(name);
  return ordered;
}

async function apply(service: Connection, change: Change, local: Local): Promise<Change> {
  const { name, action } = change;
  if (action === 'deleted') await service.call('DELETE', path`/templates/${name}`);
  if (action !== 'created' && action !== 'updated') return change;
  const call = { body: local.get(name)?.template };
  const { version, warnings } = await service.call<SavedTemplate>(
    'PUT',
    path`/templates/${name}`,
    call,
  );
  return { ...change, version, warnings: warnings?.map(({ message }) => message) };
}
