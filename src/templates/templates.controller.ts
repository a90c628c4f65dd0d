import { Body, Controller, Delete, Get, Param, Post, Put, Query, Req, Res } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { pageOf } from '../http/paging.js';
import { orNotFound } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import { iso } from '../notification/clock.js';
import { etagOf, preconditionOf } from './preconditions.js';
import { TemplateChecks } from './template-checks.js';
import { TemplatePreviewer } from './template-previewer.js';
import type { TemplateVersion } from './template.repository.js';
import { templateSchema, type Template } from './template.schema.js';
import { TemplateService } from './template.service.js';
import {
  checkedTemplateSchema,
  draftSchema,
  listQuerySchema,
  renderedSchema,
  savedTemplateSchema,
  usageSchema,
  storedTemplateSchema,
  templateListSchema,
  templateNameSchema,
  templateQuerySchema,
  versionPageSchema,
  versionsQuerySchema,
  type CheckedTemplate,
  type Draft,
  type RenderedDraft,
  type SavedTemplate,
  type TemplateList,
  type TemplateUsage,
  type TemplateView,
  type VersionPage,
} from './templates-http.schema.js';

const NOT_FOUND = { 404: 'There is no such template' };
const Name = () => Param('name', { schema: templateNameSchema });
const Reply = () => Res({ passthrough: true });
const MAX_NAMES_IN_HEADER = 20;

@Controller('templates')
export class TemplatesController {
  constructor(
    private readonly templates: TemplateService,
    private readonly checks: TemplateChecks,
    private readonly previewer: TemplatePreviewer,
  ) {}

  @Get()
  @Endpoint({ access: 'service', summary: 'List templates', returns: templateListSchema })
  async listTemplates(
    @Query({ schema: listQuerySchema }) query: z.output<typeof listQuerySchema>,
  ): Promise<TemplateList> {
    return { items: (await this.templates.list(query)).map(view) };
  }

  @Get(':name')
  @Endpoint({
    access: 'service',
    summary: 'Get a template, or an earlier version of it',
    returns: storedTemplateSchema,
    problems: NOT_FOUND,
  })
  async getTemplate(
    @Name() name: string,
    @Query({ schema: templateQuerySchema }) { version }: z.output<typeof templateQuerySchema>,
    @Reply() reply: FastifyReply,
  ): Promise<TemplateView> {
    const template = orNotFound(await this.templates.find(name, version), 'template');
    reply.header('etag', etagOf(template.version));
    return view(template);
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
    @Name() name: string,
    @Query({ schema: versionsQuerySchema }) query: z.output<typeof versionsQuerySchema>,
  ): Promise<VersionPage> {
    const { limit = DEFAULT_PAGE_SIZE, cursor } = query;
    const found = await this.templates.versions(name, { before: cursor, limit: limit + 1 });
    orNotFound(found[0] ?? cursor, 'template');
    return pageOf(found.map(view), limit, ({ version }) => String(version));
  }

  @Get(':name/usage')
  @Endpoint({
    access: 'service',
    summary: 'List the templates that use this one as a layout or a partial',
    returns: usageSchema,
  })
  async listTemplateUsage(@Name() name: string): Promise<TemplateUsage> {
    return { items: await this.checks.usageOf(name) };
  }

  @Put(':name')
  @Endpoint({
    access: 'admin',
    summary: 'Save a new version',
    returns: savedTemplateSchema,
    problems: { 412: 'The template is no longer as If-Match or If-None-Match says' },
  })
  @ApiHeader({ name: 'If-Match', description: 'The version that was edited, such as "3"' })
  @ApiHeader({ name: 'If-None-Match', description: '* saves only if there is no such template' })
  async saveTemplate(
    @Name() name: string,
    @Body({ schema: templateSchema }) template: Template,
    @Req() { headers }: FastifyRequest,
    @Reply() reply: FastifyReply,
  ): Promise<SavedTemplate> {
    const { warnings, ...saved } = await this.templates.save(
      name,
      template,
      preconditionOf(headers),
    );
    reply.header('etag', etagOf(saved.version));
    return view({ ...saved, ...template, ...(warnings.length > 0 && { warnings }) });
  }

  @Post(':name/check')
  @Endpoint({
    access: 'admin',
    readOnly: true,
    summary: 'See what saving a template would refuse or warn of',
    returns: checkedTemplateSchema,
  })
  async checkTemplate(
    @Name() name: string,
    @Body({ schema: templateSchema }) template: Template,
  ): Promise<CheckedTemplate> {
    return { warnings: await this.checks.beforeSave(name, template) };
  }

  @Delete(':name')
  @Endpoint({
    access: 'admin',
    summary: 'Delete a template. A Warning header names those that use it',
    status: 204,
    problems: NOT_FOUND,
  })
  async deleteTemplate(@Name() name: string, @Reply() reply: FastifyReply): Promise<void> {
    orNotFound(await this.templates.remove(name), 'template');
    const users = new Set((await this.checks.usageOf(name)).map((usage) => usage.name));
    const names = [...users].slice(0, MAX_NAMES_IN_HEADER).join(', ');
    if (names)
      reply.header('warning', `299 - "Sends fail for the templates that use it: ${names}"`);
  }

  @Post('preview')
  @Endpoint({
    access: 'admin',
    readOnly: true,
    summary: 'Render an unsaved draft',
    returns: renderedSchema,
  })
  previewTemplate(@Body({ schema: draftSchema }) draft: Draft): Promise<RenderedDraft> {
    return this.previewer.preview(draft);
  }
}

function view<Stored extends TemplateVersion>({ createdAt, ...template }: Stored) {
  return { ...template, createdAt: iso(createdAt) };
}
