import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { SandboxRepository } from './sandbox.repository.js';

/** Keeps what the sandbox catches. */
@Module({
  imports: [StorageModule],
  providers: [SandboxRepository],
  exports: [SandboxRepository],
})
export class SandboxModule {}
