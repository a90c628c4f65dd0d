import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { pageOf } from '../http/paging.js';
import { orNotFound } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import { iso } from '../notification/clock.js';
import type { StructuredMessage } from '../notification/message.js';
import type { TemplateVersion } from './template.repository.js';
import { templateSchema, type Template } from './template.schema.js';
import { TemplateService } from './template.service.js';
import {
  draftSchema,
  renderedSchema,
  storedTemplateSchema,
  templateListSchema,
  templateNameSchema,
  templateQuerySchema,
  versionPageSchema,
  versionsQuerySchema,
  type TemplateList,
  type TemplateView,
  type VersionPage,
} from './templates-http.schema.js';

const NOT_FOUND = { 404: 'There is no such template' };
const SAMPLE_LINKS = {
  unsubscribe_url: 'https://example.com/unsubscribe',
  preferences_url: 'https://example.com/preferences',
};

@Controller('templates')
export class TemplatesController {
  constructor(private readonly templates: TemplateService) {}

  @Get()
  @Endpoint({ access: 'service', summary: 'List templates', returns: templateListSchema })
  async listTemplates(): Promise<TemplateList> {
    return { items: (await this.templates.list()).map(view) };
  }

  @Get(':name')
  @Endpoint({
    access: 'service',
    summary: 'Get a template, or an earlier version of it',
    returns: storedTemplateSchema,
    problems: NOT_FOUND,
  })
  async getTemplate(
    @Param('name', { schema: templateNameSchema }) name: string,
    @Query({ schema: templateQuerySchema }) { version }: z.output<typeof templateQuerySchema>,
  ): Promise<TemplateView> {
    return view(orNotFound(await this.templates.find(name, version), 'template'));
  }

  @Get(':name/versions')
  @Endpoint({
    access: 'service',
    summary:
      "List a template's versions, newest first. To go back to one, get it and save it again",
    returns: versionPageSchema,
    problems: NOT_FOUND,
  })
  async listTemplateVersions(
    @Param('name', { schema: templateNameSchema }) name: string,
    @Query({ schema: versionsQuerySchema }) query: z.output<typeof versionsQuerySchema>,
  ): Promise<VersionPage> {
    const { limit = DEFAULT_PAGE_SIZE, cursor } = query;
    const found = await this.templates.versions(name, { before: cursor, limit: limit + 1 });
    orNotFound(found[0] ?? cursor, 'template');
    return pageOf(found.map(view), limit, ({ version }) => String(version));
  }

  @Put(':name')
  @Endpoint({ access: 'admin', summary: 'Save a new version', returns: storedTemplateSchema })
  async saveTemplate(
    @Param('name', { schema: templateNameSchema }) name: string,
    @Body({ schema: templateSchema }) template: Template,
  ): Promise<TemplateView> {
    return view({ ...(await this.templates.save(name, template)), ...template });
  }

  @Delete(':name')
  @Endpoint({ access: 'admin', summary: 'Delete a template', status: 204, problems: NOT_FOUND })
  async deleteTemplate(@Param('name', { schema: templateNameSchema }) name: string): Promise<void> {
    orNotFound(await this.templates.remove(name), 'template');
  }

  @Post('preview')
  @Endpoint({
    access: 'admin',
    readOnly: true,
    summary: 'Render an unsaved draft',
    returns: renderedSchema,
  })
  async previewTemplate(
    @Body({ schema: draftSchema }) { template, variables, user = {} }: z.output<typeof draftSchema>,
  ): Promise<{ message: StructuredMessage }> {
    const input = { user, variables: { ...SAMPLE_LINKS, ...variables } };
    return { message: await this.templates.renderDraft(template, input) };
  }
}

function view<Stored extends TemplateVersion>({ createdAt, ...template }: Stored) {
  return { ...template, createdAt: iso(createdAt) };
}
