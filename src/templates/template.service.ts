import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { InvalidInputError } from '../notification/errors.js';
import type { StructuredMessage } from '../notification/message.js';
import type { User } from '../notification/user.js';
import type { Reader } from '../storage/transaction.js';
import type { CompiledTemplate } from './template-renderer.js';
import { TemplateRepository, type TemplateVersion } from './template.repository.js';
import type { Template } from './template.schema.js';

const MAX_CACHED_BYTES = 32 * 1024 * 1024;

let loading: Promise<typeof import('./template-renderer.js')> | undefined;
/** Liquid stays out of memory until a template is used. */
const renderer = () => (loading ??= import('./template-renderer.js'));

export interface LoadedTemplate {
  name: string;
  version: number;
  layoutVersion?: number;
  render: (input: RenderInput) => StructuredMessage;
}

/** Which version to read, if not the current one, and in which transaction. */
interface At {
  version?: number;
  reader?: Reader;
}

interface RenderInput {
  variables: Record<string, unknown>;
  user: User;
  builtIns?: Record<string, unknown>;
  bySms?: boolean;
}

@Injectable()
export class TemplateService {
  /** Compiled templates by version and name. Versions are immutable, so entries never go stale. */
  private readonly cache = new Map<string, CompiledTemplate>();
  private cachedBytes = 0;

  constructor(
    private readonly templates: TemplateRepository,
    private readonly clock: Clock,
  ) {}

  list(): Promise<TemplateVersion[]> {
    return this.templates.list();
  }

  versions(name: string, page: { before?: number; limit: number }): Promise<TemplateVersion[]> {
    return this.templates.versions(name, page);
  }

  async save(name: string, template: Template): Promise<TemplateVersion> {
    (await renderer()).compileTemplate(template, { isNew: true });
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

  /**
   * Resolves with whether the template existed. Its versions are kept for notifications that used
   * them.
   */
  async remove(name: string): Promise<boolean> {
    if ((await this.templates.currentVersion(name)) === undefined) return false;
    await this.templates.append(name, null, this.clock.now());
    return true;
  }

  async load(name: string, at: At & { layoutVersion?: number } = {}): Promise<LoadedTemplate> {
    const { version, compiled } = await this.compiled(name, 'template', at);
    return {
      name,
      version,
      ...(await this.withLayout(compiled, { version: at.layoutVersion, reader: at.reader })),
    };
  }

  async renderDraft(draft: Template, input: RenderInput): Promise<StructuredMessage> {
    const { render } = await this.withLayout(
      (await renderer()).compileTemplate(draft, { isNew: true }),
    );
    return render({ ...input, bySms: Boolean(input.user.phone) });
  }

  private async withLayout(
    compiled: CompiledTemplate,
    at: At = {},
  ): Promise<Pick<LoadedTemplate, 'render' | 'layoutVersion'>> {
    const { compiled: layout, version } = (await this.layout(compiled.layout, at)) ?? {};
    const { renderTemplate } = await renderer();
    return {
      layoutVersion: version,
      render: (input) => renderTemplate(compiled, { layout, now: this.clock.now(), ...input }),
    };
  }

  private async layout(name: string | undefined, at: At = {}) {
    if (!name) return undefined;
    const layout = await this.compiled(name, 'layout', at);
    if (!layout.compiled.layout) return layout;
    throw InvalidInputError.at('layout', `"${name}" has a layout of its own; layouts do not nest`);
  }

  private async compiled(
    name: string,
    field: 'template' | 'layout',
    { version, reader }: At,
  ): Promise<{ compiled: CompiledTemplate; version: number }> {
    version ??= await this.templates.currentVersion(name, reader);
    const key = `${version} ${name}`;
    const cached = this.cache.get(key);
    if (cached && version) return { compiled: cached, version };

    const row = version && (await this.templates.find(name, version, reader));
    if (!row) {
      throw InvalidInputError.at(field, `There is no ${field} named "${name}"`, 'unknown_template');
    }
    const compiled = (await renderer()).compileTemplate(JSON.parse(row.body) as Template);
    if ((this.cachedBytes += row.body.length) > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = row.body.length;
    }
    this.cache.set(key, compiled);
    return { compiled, version: row.version };
  }
}
