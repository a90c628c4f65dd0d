import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Template } from '../../templates/template.schema.js';
import { isIgnored, JSON_FILE, PART_FILES, standardName } from './part-files.js';
import { entriesOf } from './template-source.js';

type Fields = Record<string, unknown>;

/** What reading a text file would change: its ends, its line ends, and what is not plain UTF-8. */
const CHANGED_BY_READING = /^$|^\uFEFF|\s$|[\r\0\p{Cs}]/u;

/**
 * Writes a template as files that `push` reads back unchanged. `existing` is where the folder holds
 * it now; its form and its files' names are kept, and so are notes beside them.
 */
export function writeTemplate(
  folder: string,
  name: string,
  template: Template,
  existing?: string,
): void {
  const isOneFile = existing ? !statSync(existing).isDirectory() : isIgnored(name);
  const path = existing ?? join(folder, isOneFile ? `${name}.json` : name);
  if (isOneFile) return write(path, json(template));

  const former = existing ? filesIn(existing) : [];
  const written = [...filesOf(template)].map(([relative, content]) => {
    const file = join(path, relative);
    const kept = former.find((each) => standardName(each) === standardName(file)) ?? file;
    write(kept, content);
    return kept;
  });
  removeFiles(former.filter((file) => !written.includes(file)));
}

export function removeTemplate(path: string): void {
  if (statSync(path).isDirectory()) removeFiles(filesIn(path));
  else rmSync(path);
}

/** Each file's content, by its path in the template's folder. */
function filesOf(template: Template): Map<string, string> {
  const { locales, ...fields } = structuredClone(template);
  const files = partFilesOf(fields, '');
  for (const [tag, parts] of Object.entries(locales ?? {})) {
    for (const [file, content] of partFilesOf(parts, tag)) files.set(file, content);
  }
  // With no locale there is no folder to show that the template has an empty `locales`.
  if (locales && Object.keys(locales).length === 0)
    files.set(JSON_FILE, json({ ...fields, locales }));
  return files;
}

/** Moves each part that a text file can hold out of `fields`. The rest goes in the JSON file. */
function partFilesOf(fields: Fields, folder: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const [file, path] of PART_FILES) {
    const [first = '', second] = path.split('.');
    const holder = (second ? fields[first] : fields) as Fields | undefined;
    const text = holder?.[second ?? first];
    if (!holder || typeof text !== 'string' || CHANGED_BY_READING.test(text)) continue;
    files.set(join(folder, file), `${text}\n`);
    delete holder[second ?? first];
    if (second && Object.keys(holder).length === 0) delete fields[first];
  }
  if (Object.keys(fields).length > 0 || files.size === 0)
    files.set(join(folder, JSON_FILE), json(fields));
  return files;
}

function filesIn(folder: string): string[] {
  return entriesOf(folder).flatMap(({ path, isFolder }) => (isFolder ? filesIn(path) : path));
}

/** Also removes the folders that this leaves empty. */
function removeFiles(files: string[]): void {
  for (const file of files) rmSync(file);
  const deepestFirst = [...new Set(files.map(dirname))].sort((a, b) => b.length - a.length);
  for (const folder of deepestFirst) if (readdirSync(folder).length === 0) rmdirSync(folder);
}

function write(file: string, content: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
