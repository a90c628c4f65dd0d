import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError } from '../notification/errors.js';
import type { StructuredMessage } from '../notification/message.js';
import type { TemplateVersions } from '../notification/records.js';
import type { CompiledTemplate } from './compiled-template.js';
import { dependenciesOf, type FindTemplate } from './dependencies.js';
import type { RenderInput } from './template-renderer.js';
import { TemplateRepository } from './template.repository.js';
import type { Template, TemplateDefaults } from './template.schema.js';

const MAX_CACHED_BYTES = 32 * 1024 * 1024;

let loading: Promise<typeof import('./template-renderer.js')> | undefined;
/** Liquid stays out of memory until a template is used. */
const renderer = () => (loading ??= import('./template-renderer.js'));

export interface CompiledVersion {
  name: string;
  version: number;
  compiled: CompiledTemplate;
}

/** A template with its layout and partials, ready to render. */
export interface LoadedTemplate {
  name: string;
  /** Loading these again gives the same result, whatever is edited meanwhile. */
  versions: TemplateVersions;
  defaults?: TemplateDefaults;
  render: (input: RenderInput) => StructuredMessage;
}

@Injectable()
export class TemplateLoader {
  /** Compiled templates by version and name. Versions are immutable, so entries never go stale. */
  private readonly cache = new Map<string, CompiledVersion>();
  private cachedBytes = 0;

  constructor(
    private readonly templates: TemplateRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Loads the current versions, or those that earlier work was accepted with. */
  async load(name: string, pinned?: TemplateVersions): Promise<LoadedTemplate> {
    const template = await this.find(name, pinned?.version);
    if (!template) {
      const message = `There is no template named "${name}"`;
      throw InvalidInputError.at('template', message, 'unknown_template');
    }
    const partialVersions = new Map(Object.entries(pinned?.partialVersions ?? {}));
    return this.link(template, (other, as) =>
      this.find(other, as === 'layout' ? pinned?.layoutVersion : partialVersions.get(other)),
    );
  }

  /** Compiles a template that is not stored, with the checks for a new one. */
  async compileDraft(name: string, draft: Template): Promise<CompiledVersion> {
    return {
      name,
      version: 0,
      compiled: (await renderer()).compileTemplate(draft, { isNew: true }),
    };
  }

  /** Loads a template as it would be if `draft` were saved. */
  loadWithDraft(template: CompiledVersion, draft: CompiledVersion): Promise<LoadedTemplate> {
    return this.link(template, (other) => (other === draft.name ? draft : this.find(other)));
  }

  async find(name: string, version?: number): Promise<CompiledVersion | undefined> {
    version ??= await this.templates.currentVersion(name);
    if (!version) return undefined;
    const key = `${version} ${name}`;
    const cached = this.cache.get(key);
    if (cached) return cached;

    const row = await this.templates.find(name, version);
    if (!row) return undefined;
    const compiled = (await renderer()).compileTemplate(JSON.parse(row.body) as Template);
    if ((this.cachedBytes += row.body.length) > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = row.body.length;
    }
    const found = { name, version, compiled };
    this.cache.set(key, found);
    return found;
  }

  private async link(
    { name, version, compiled }: CompiledVersion,
    find: FindTemplate<CompiledVersion>,
  ): Promise<LoadedTemplate> {
    const { layout, partials } = await dependenciesOf(name, compiled, find);
    const used = [...partials.values()];
    const fixed = {
      layout: layout?.compiled,
      partials: new Map(used.map((each) => [each.name, each.compiled])),
      brand: this.settings.brand,
    };
    const partialVersions = Object.fromEntries(used.map((each) => [each.name, each.version]));
    const { renderTemplate } = await renderer();
    return {
      name,
      versions: {
        version,
        layoutVersion: layout?.version,
        ...(used.length > 0 && { partialVersions }),
      },
      defaults: compiled.defaults,
      render: (input) => renderTemplate(compiled, { ...fixed, now: this.clock.now(), ...input }),
    };
  }
}
