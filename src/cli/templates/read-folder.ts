import { statSync } from 'node:fs';
import { InvalidInputError } from '../../notification/errors.js';
import { parseInput } from '../../notification/fields.schema.js';
import { compileTemplate } from '../../templates/template-renderer.js';
import { templateSchema, type Template } from '../../templates/template.schema.js';
import { templateNameSchema } from '../../templates/templates-http.schema.js';
import { entriesOf, TemplateSource } from './template-source.js';

export interface LocalTemplate {
  name: string;
  /** The template as the service would store it. */
  template: Template;
  source: TemplateSource;
}

/**
 * Reads a folder's templates and validates them as the service would. One error lists all problems.
 */
export function readFolder(folder: string): Map<string, LocalTemplate> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`There is no folder ${folder}`);
  }
  const templates = new Map<string, LocalTemplate>();
  const problems: string[] = [];
  for (const { name: fileName, path, isFolder } of entriesOf(folder)) {
    try {
      if (!isFolder && !/\.json$/i.test(fileName)) {
        throw new Error(`${path}: a template is NAME.json, or a folder such as NAME/body.html`);
      }
      const name = nameOf(isFolder ? fileName : fileName.slice(0, -'.json'.length), path);
      if (templates.has(name)) throw new Error(`${path}: there is another template "${name}"`);
      const source = new TemplateSource(path);
      templates.set(name, { name, source, template: checked(source) });
    } catch (error) {
      problems.push((error as Error).message);
    }
  }
  refuse(problems);
  // With --prune, a wrong path must not delete everything.
  if (templates.size === 0) throw new Error(`There are no templates in ${folder}`);
  return templates;
}

export function refuse(problems: string[]): void {
  if (problems.length > 0) throw new Error(['Nothing was pushed:', ...problems].join('\n'));
}

function nameOf(typed: string, path: string): string {
  const { data, error } = templateNameSchema.safeParse(typed);
  if (error) throw new Error(`${path}: ${error.issues[0]?.message}`);
  return data;
}

function checked(source: TemplateSource): Template {
  try {
    const template = parseInput(templateSchema, source.fields);
    compileTemplate(template);
    // Drops the fields that are undefined, as storing does.
    return JSON.parse(JSON.stringify(template)) as Template;
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    throw new Error(error.issues.map((issue) => source.explain(issue)).join('\n'));
  }
}
