import { Injectable } from '@nestjs/common';
import { InvalidInputError, type Reason } from '../notification/errors.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import type { CompiledTemplate } from './compiled-template.js';
import { previewVariables, SAMPLE_USER } from './sample-input.js';
import { TemplateLoader, type CompiledVersion, type LoadedTemplate } from './template-loader.js';
import { TemplatePreviewer } from './template-previewer.js';
import { TemplateRepository } from './template.repository.js';
import type { Template } from './template.schema.js';

/** The variables that the service supplies. */
const BUILT_IN = /^(user|brand|content|unsubscribe_url|preferences_url|forloop)(?![\w-])/;
const LAYOUT_PART = /^(locales\.[^.]+\.)?(markdown|html|text)$/;

export interface Usage {
  name: string;
  as: 'layout' | 'partial';
}

/** Finds out what saving or deleting a template would do to it and to those that use it. */
@Injectable()
export class TemplateChecks {
  constructor(
    private readonly templates: TemplateRepository,
    private readonly loader: TemplateLoader,
    private readonly previewer: TemplatePreviewer,
    private readonly strategies: StrategyRegistry,
  ) {}

  /** Throws if the template cannot be saved, and resolves with what may make its sends fail. */
  async beforeSave(name: string, template: Template): Promise<Reason[]> {
    const draft = await this.loader.compileDraft(name, template);
    if (template.layout === name) throw InvalidInputError.at('layout', 'Must be another template');
    const loaded = await this.loader.loadWithDraft(draft, draft);
    await this.checkDepthAbove(draft);
    const previous = (await this.loader.find(name))?.compiled;
    const failures = sampleFailures(loaded, template);
    const renders = template.sample && failures.length === 0;
    return [
      ...newVariables(draft.compiled, previous),
      ...failures,
      ...(renders ? newRequirements(loaded, template, previous) : []),
      ...(renders ? await this.channelFailures(name, template) : []),
      ...layoutFaults(draft.compiled, await this.usageOf(name)),
      ...this.unknownMethods(template),
    ];
  }

  /** The templates that name this one, as their layout or as a partial. */
  async usageOf(name: string): Promise<Usage[]> {
    const usage: Usage[] = [];
    for (const candidate of await this.templates.mentioning(name)) {
      const { layout, partials } =
        (await this.loader.find(candidate.name, candidate.version))?.compiled ?? {};
      if (layout === name) usage.push({ name: candidate.name, as: 'layout' });
      if (partials?.includes(name)) usage.push({ name: candidate.name, as: 'partial' });
    }
    return usage;
  }

  /** A draft with partials lengthens the chain of every template that renders it. */
  private async checkDepthAbove(draft: CompiledVersion): Promise<void> {
    if (draft.compiled.partials.length === 0) return;
    const above = new Set([draft.name]);
    for (const name of above) {
      for (const usage of await this.usageOf(name)) above.add(usage.name);
      const template = name === draft.name ? undefined : await this.loader.find(name);
      if (!template) continue;
      await this.loader.loadWithDraft(template, draft).catch((error: unknown) => {
        if (!(error instanceof InvalidInputError) || error.code === 'template_limit') throw error;
      });
    }
  }

  /** One of the default methods that cannot take the message makes the whole request fail. */
  private async channelFailures(name: string, template: Template): Promise<Reason[]> {
    const methods = template.defaults?.method?.filter((method) => this.strategies.all.has(method));
    if (!methods) return [];
    const { previews = [] } = await this.previewer.preview({
      name,
      template,
      user: SAMPLE_USER,
      methods,
    });
    return previews.flatMap(({ method, error }) =>
      error?.code === 'invalid_request'
        ? {
            code: 'sample_fails',
            message: `Its sample cannot be sent by ${method}. ${error.message}`,
          }
        : [],
    );
  }

  private unknownMethods({ defaults }: Template): Reason[] {
    return [...(defaults?.method ?? []), ...(defaults?.fallback ?? [])]
      .filter((method) => !this.strategies.all.has(method))
      .map((method) => ({
        code: 'unknown_method',
        message: `Its defaults name the method "${method}", which this service does not have`,
      }));
  }
}

function newVariables(draft: CompiledTemplate, previous?: CompiledTemplate): Reason[] {
  if (!previous) return [];
  const known = variablesOf(previous);
  return [...variablesOf(draft)]
    .filter((name) => !known.has(name) && (name.startsWith('user.data') || !BUILT_IN.test(name)))
    .map((name) => ({
      code: 'new_variable',
      message: `It reads the new variable "${name}". Unless that is optional, a send without it fails`,
    }));
}

/** Renders for a user who has only an address, and with no link unless there is a default category. */
function newRequirements(
  loaded: LoadedTemplate,
  template: Template,
  previous?: CompiledTemplate,
): Reason[] {
  const { unsubscribe_url: link, ...variables } = previewVariables(template);
  const builtIns = { unsubscribe_url: template.defaults?.category && link };
  try {
    loaded.render({ user: { email: SAMPLE_USER.email }, variables, builtIns });
    return [];
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    const { path, message } = error.issues[0] ?? { path: '', message: '' };
    if (previous && variablesOf(previous).has(path.replace('variables.', ''))) return [];
    return [{ code: 'new_variable', message: `Some sends will fail. ${message}` }];
  }
}

function variablesOf({ allParts }: CompiledTemplate): Set<string> {
  return new Set(allParts.flatMap((part) => part.variables()));
}

function sampleFailures(loaded: LoadedTemplate, template: Template): Reason[] {
  const { sample, locales = {} } = template;
  if (!sample) return [];
  const messages = new Set<string>();
  for (const locale of [SAMPLE_USER.locale, ...Object.keys(locales)]) {
    try {
      loaded.render({ user: { ...SAMPLE_USER, locale }, variables: previewVariables(template) });
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      messages.add(`It does not render with its sample. ${error.issues[0]?.message}`);
    }
  }
  return [...messages].map((message) => ({ code: 'sample_fails', message }));
}

function layoutFaults({ allParts, layout }: CompiledTemplate, usage: Usage[]): Reason[] {
  const users = usage.filter(({ as }) => as === 'layout').map(({ name }) => name);
  if (users.length === 0) return [];
  const lacking = allParts.filter(
    (part) => LAYOUT_PART.test(part.path) && !part.variables().includes('content'),
  );
  const faults = lacking.map(({ path }) => `Its ${path} has no {{ content }}`);
  if (layout) faults.push('It has a layout of its own');
  return faults.map((fault) => ({
    code: 'invalid_layout',
    message: `${fault}, so sends fail for the templates that it wraps: ${users.join(', ')}`,
  }));
}
