import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { InvalidInputError } from '../notification/errors.js';
import type { StructuredMessage } from '../notification/message.js';
import type { User } from '../notification/user.js';
import type { Reader } from '../storage/database.js';
import { TemplateRepository, type TemplateVersion } from '../storage/template.repository.js';
import { compileTemplate, renderTemplate, type CompiledTemplate } from './template-renderer.js';
import type { Template } from './template.schema.js';

const MAX_CACHED_BYTES = 32 * 1024 * 1024;

export interface LoadedTemplate {
  name: string;
  version: number;
  compiled: CompiledTemplate;
  layout?: CompiledTemplate;
}

interface RenderInput {
  variables: Record<string, unknown>;
  user: User;
  builtIns?: Record<string, unknown>;
}

interface Cached {
  compiled: CompiledTemplate;
  layoutName?: string;
}

@Injectable()
export class TemplateService {
  /** A version never changes, so only which one is current has to be read each time. */
  private readonly cache = new Map<string, Cached>();
  private cachedBytes = 0;

  constructor(
    private readonly templates: TemplateRepository,
    private readonly clock: Clock,
  ) {}

  async save(name: string, template: Template): Promise<TemplateVersion> {
    compileTemplate(template);
    if (template.layout === name) throw InvalidInputError.at('layout', 'Must be another template');
    await this.layout(template.layout);
    return this.templates.append(name, JSON.stringify(template), this.clock.now());
  }

  async find(name: string, version?: number): Promise<(TemplateVersion & Template) | undefined> {
    version ??= await this.templates.currentVersion(name);
    const row = version === undefined ? undefined : await this.templates.find(name, version);
    if (!row) return undefined;
    const { body, ...identity } = row;
    return { ...identity, ...(JSON.parse(body) as Template) };
  }

  /** Resolves with whether there was one. Its versions stay, for the notifications that used them. */
  async remove(name: string): Promise<boolean> {
    if ((await this.templates.currentVersion(name)) === undefined) return false;
    await this.templates.append(name, null, this.clock.now());
    return true;
  }

  async load(
    name: string,
    at: { version?: number; reader?: Reader } = {},
  ): Promise<LoadedTemplate> {
    const { version, compiled, layoutName } = await this.compiled(name, 'template', at);
    return { name, version, compiled, layout: await this.layout(layoutName, at.reader) };
  }

  render(
    template: Pick<LoadedTemplate, 'compiled' | 'layout'>,
    input: RenderInput,
  ): StructuredMessage {
    const { compiled, layout } = template;
    return renderTemplate(compiled, { ...input, layout, now: this.clock.now() });
  }

  async renderDraft(draft: Template, input: RenderInput): Promise<StructuredMessage> {
    const compiled = compileTemplate(draft);
    return this.render({ compiled, layout: await this.layout(draft.layout) }, input);
  }

  private async layout(name: string | undefined, reader?: Reader) {
    if (!name) return undefined;
    const { compiled, layoutName } = await this.compiled(name, 'layout', { reader });
    if (!layoutName) return compiled;
    throw InvalidInputError.at('layout', `"${name}" has a layout of its own; layouts do not nest`);
  }

  private async compiled(
    name: string,
    field: 'template' | 'layout',
    { version, reader }: { version?: number; reader?: Reader },
  ): Promise<Cached & { version: number }> {
    version ??= await this.templates.currentVersion(name, reader);
    const key = `${version} ${name}`;
    const cached = this.cache.get(key);
    if (cached && version) return { ...cached, version };

    const row = version && (await this.templates.find(name, version, reader));
    if (!row) {
      throw InvalidInputError.at(field, `There is no ${field} named "${name}"`, 'unknown_template');
    }
    const template = JSON.parse(row.body) as Template;
    const entry = { compiled: compileTemplate(template), layoutName: template.layout };
    if ((this.cachedBytes += row.body.length) > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = row.body.length;
    }
    this.cache.set(key, entry);
    return { ...entry, version: row.version };
  }
}
