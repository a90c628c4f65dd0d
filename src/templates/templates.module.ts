import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { TemplateRepository } from './template.repository.js';
import { TemplateService } from './template.service.js';

@Module({
  imports: [StorageModule],
  providers: [TemplateRepository, TemplateService],
  exports: [TemplateService],
})
export class TemplatesModule {}
