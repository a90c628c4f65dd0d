import { statSync } from 'node:fs';
import { InvalidInputError } from '../../notification/errors.js';
import { parseInput } from '../../notification/fields.schema.js';
import { compileTemplate, type CompiledTemplate } from '../../templates/compiled-template.js';
import { templateSchema, type Template } from '../../templates/template.schema.js';
import { templateNameSchema } from '../../templates/templates-http.schema.js';
import { entriesOf, TemplateSource } from './template-source.js';

export interface LocalTemplate {
  name: string;
  /** The template as the service would store it. */
  template: Template;
  compiled: CompiledTemplate;
  source: TemplateSource;
}

/**
 * Reads a folder's templates and validates them as the service would. One error lists all problems.
 */
export function readFolder(folder: string): Map<string, LocalTemplate> {
  const { templates, problems } = readTemplates(folder);
  refuse(problems);
  // With --prune, a wrong path must not delete everything.
  if (templates.size === 0) throw new Error(`There are no templates in ${folder}`);
  return templates;
}

export function readTemplates(folder: string) {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`There is no folder ${folder}`);
  }
  const templates = new Map<string, LocalTemplate>();
  const problems: string[] = [];
  for (const { name: fileName, path, isFolder } of entriesOf(folder)) {
    // In a template's own folder this is a part; here it can only be a note.
    if (!isFolder && /\.md$/i.test(fileName)) continue;
    try {
      if (!isFolder && !/\.json$/i.test(fileName)) {
        throw new Error(`${path}: a template is NAME.json, or a folder such as NAME/body.html`);
      }
      const name = nameOf(isFolder ? fileName : fileName.slice(0, -'.json'.length), path);
      if (templates.has(name)) throw new Error(`${path}: there is another template "${name}"`);
      const source = new TemplateSource(path);
      templates.set(name, { name, source, ...checked(source) });
    } catch (error) {
      problems.push((error as Error).message);
    }
  }
  return { templates, problems };
}

export function refuse(problems: string[], verb = 'pushed'): void {
  if (problems.length > 0) throw new Error([`Nothing was ${verb}:`, ...problems].join('\n'));
}

function nameOf(typed: string, path: string): string {
  const { data, error } = templateNameSchema.safeParse(typed);
  if (error) throw new Error(`${path}: ${error.issues[0]?.message}`);
  return data;
}

function checked(source: TemplateSource): Pick<LocalTemplate, 'template' | 'compiled'> {
  try {
    const template = parseInput(templateSchema, source.fields);
    const compiled = compileTemplate(template);
    // Drops the fields that are undefined, as storing does.
    return { template: JSON.parse(JSON.stringify(template)) as Template, compiled };
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    throw new Error(error.issues.map((issue) => source.explain(issue)).join('\n'));
  }
}
