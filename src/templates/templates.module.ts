import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { TemplateChecks } from './template-checks.js';
import { TemplateLoader } from './template-loader.js';
import { TemplatePreviewer } from './template-previewer.js';
import { TemplateRepository } from './template.repository.js';
import { TemplateService } from './template.service.js';

@Module({
  imports: [StorageModule],
  providers: [
    TemplateRepository,
    TemplateLoader,
    TemplateChecks,
    TemplatePreviewer,
    TemplateService,
  ],
  exports: [TemplateLoader, TemplateChecks, TemplatePreviewer, TemplateService],
})
export class TemplatesModule {}
