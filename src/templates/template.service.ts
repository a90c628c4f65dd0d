import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { RequestRejectedError, type Reason } from '../notification/errors.js';
import { TemplateChecks } from './template-checks.js';
import { TemplateRepository, type TemplateVersion } from './template.repository.js';
import type { Template } from './template.schema.js';

/** Stores templates. `TemplateLoader` prepares them for rendering. */
@Injectable()
export class TemplateService {
  constructor(
    private readonly templates: TemplateRepository,
    private readonly checks: TemplateChecks,
    private readonly clock: Clock,
  ) {}

  /** The current templates, or with `deleted` the last version of each deleted one. */
  list({ deleted = false } = {}): Promise<TemplateVersion[]> {
    return deleted ? this.templates.listDeleted() : this.templates.list();
  }

  versions(name: string, page: { before?: number; limit: number }): Promise<TemplateVersion[]> {
    return this.templates.versions(name, page);
  }

  /** `precondition` is given the current version, if there is one, and may refuse the save. */
  async save(
    name: string,
    template: Template,
    precondition?: (current?: number) => boolean,
  ): Promise<TemplateVersion & { warnings: Reason[] }> {
    const warnings = await this.checks.beforeSave(name, template);
    const body = JSON.stringify(template);
    const saved = await this.templates.append(name, body, this.clock.now(), precondition);
    if (saved) return { ...saved, warnings };
    const message = 'Someone else has saved or deleted this template since you read it';
    throw new RequestRejectedError('template_changed', message);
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
    const exists = (current?: number) => current !== undefined;
    return Boolean(await this.templates.append(name, null, this.clock.now(), exists));
  }
}
