import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../settings/decode-text.js';
import type { Issue } from '../../notification/errors.js';
import { localeSchema } from '../../notification/user.schema.js';
import { JsonFile } from '../json-file.js';
import { isIgnored, JSON_FILE, PART_FILES, standardName } from './part-files.js';

type Fields = Record<string, unknown>;

export function entriesOf(folder: string): { name: string; path: string; isFolder: boolean }[] {
  return readdirSync(folder)
    .filter((name) => !isIgnored(name))
    .sort()
    .map((name) => ({ name, path: join(folder, name) }))
    .map((entry) => ({ ...entry, isFolder: statSync(entry.path).isDirectory() }));
}

/** One template, gathered from its files. It remembers which field came from where. */
export class TemplateSource {
  readonly fields: Fields = {};
  private readonly textFiles = new Map<string, string>();
  /** Keyed by the path of the field that each file fills, with a trailing dot; outermost first. */
  private readonly jsonFiles = new Map<string, JsonFile>();

  constructor(readonly path: string) {
    if (statSync(path).isDirectory()) this.readFolder(path, '');
    else this.readJson(path, '');
  }

  /** Formats a validation issue, starting with the file and line to open. */
  explain({ path, message }: Issue): string {
    const textFile = this.textFiles.get(path);
    if (textFile) {
      const [stated = '', line = 1] = / on line (\d+)/.exec(message) ?? [];
      return `${textFile}, line ${line}: ${message.replace(stated, '')}`;
    }
    if (path === 'template') return `${this.path}: ${message}`;
    const [prefix, json] = [...this.jsonFiles].findLast(([at]) => path.startsWith(at)) ?? [];
    const place = json?.placeOf(path.slice(prefix?.length)) ?? this.path;
    return `${place}: ${path}: ${message.replace(/ on line \d+/, '$& of the value')}`;
  }

  private readFolder(folder: string, prefix: string): void {
    const entries = entriesOf(folder);
    if (entries.length === 0) throw new Error(`${folder}: the folder is empty`);

    for (const { name, path } of entries.filter(({ isFolder }) => !isFolder)) {
      const known = standardName(name);
      const part = PART_FILES.get(known);
      if (part) this.readText(path, prefix + part);
      else if (known === JSON_FILE) this.readJson(path, prefix);
      else {
        const names = [JSON_FILE, ...PART_FILES.keys()].join(', ');
        throw new Error(`${path}: not a file of a template; those are ${names}`);
      }
    }
    for (const { name, path } of entries.filter(({ isFolder }) => isFolder)) {
      // To Intl any word of five to eight letters, such as "images", is a language.
      const isLocale = /^[a-z]{2,3}([-_]|$)/i.test(name) && localeSchema.safeParse(name).success;
      if (prefix || !isLocale) throw new Error(`${path}: not a template's locale, such as de-AT`);
      this.readFolder(path, `locales.${name}.`);
    }
  }

  private readText(file: string, field: string): void {
    // Editors end a file with a line break, which is no part of a subject or an SMS.
    const text = decodeText(readFileSync(file), file).trimEnd();
    if (!text) throw new Error(`${file}: the file is empty; fill it or delete it`);
    this.set(field.split('.'), text, file);
    this.textFiles.set(field, file);
  }

  private readJson(file: string, prefix: string): void {
    const json = new JsonFile(file, readFileSync(file));
    this.set(prefix.split('.').slice(0, -1), json.value, file);
    this.jsonFiles.set(prefix, json);
  }

  private set(steps: string[], value: unknown, file: string): void {
    const nested = steps.reduceRight((inner, step) => ({ [step]: inner }), value) as Fields;
    merge(this.fields, nested, (path) => {
      throw new Error(`${file}: ${path} is also set in another file of this template; keep one`);
    });
  }
}

function merge(target: Fields, more: Fields, onClash: (path: string) => never): void {
  for (const [key, value] of Object.entries(more)) {
    const present = Object.hasOwn(target, key) ? target[key] : undefined;
    if (present === undefined || present === null) target[key] = value;
    else if (!isFields(present) || !isFields(value)) onClash(key);
    else merge(present, value, (path) => onClash(`${key}.${path}`));
  }
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
