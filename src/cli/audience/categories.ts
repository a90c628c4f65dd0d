import { Connection, path } from '../../client/connection.js';
import { NotifyClient } from '../../client/notify-client.js';
import type { CategoryList, CategoryView } from '../../client/server-types.js';
import { definedFields, readJson } from '../content.js';
import { columns, UsageError, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';

export interface CategoryFlags extends TargetFlags {
  label?: string;
  description?: string;
  method?: string[];
  optIn?: boolean;
  file?: string;
}

export async function list(flags: TargetFlags): Promise<Report> {
  const { items } = await new NotifyClient(targetOf(flags)).listCategories();
  const lines = items.length > 0 ? columns(items.map(rowOf)) : ['No category is declared'];
  return { json: { items }, lines };
}

export async function set(name: string, flags: CategoryFlags): Promise<Report> {
  const { label, description, method: methods, optIn, file } = flags;
  if (!label && !file) throw new UsageError('Give --label or --file');
  const connection = new Connection(targetOf(flags));
  // A change of label must not start sending to people who never opted in.
  const { items } = await connection.call<CategoryList>('GET', '/categories');
  const former = items.find((each) => each.name === name.trim().toLowerCase());
  const body = {
    optIn: former?.optIn,
    ...(file && (await readJson(file))),
    ...definedFields({ label, description, methods, optIn }),
  };
  const saved = await connection.call<CategoryView>('PUT', path`/categories/${name}`, { body });
  return { json: saved, lines: columns([rowOf(saved)]) };
}

export async function remove(name: string, flags: TargetFlags): Promise<Report> {
  await new Connection(targetOf(flags)).call('DELETE', path`/categories/${name}`);
  return { json: { removed: name }, lines: [`${name} is no longer declared`] };
}

function rowOf({ name, label, methods, locales, optIn }: CategoryView): string[] {
  const channels = methods?.join(',') ?? 'any channel';
  return [
    name,
    label,
    optIn ? `${channels}, opt-in` : channels,
    Object.keys(locales ?? {}).join(','),
  ];
}
