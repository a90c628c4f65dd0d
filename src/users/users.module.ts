import { Module } from '@nestjs/common';
import { ConsentModule } from '../consent/consent.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { UserImport } from './user-import.js';
import { UserSearch } from './user-search.js';
import { UserService } from './user.service.js';

const SERVICES = [UserImport, UserService];

@Module({
  imports: [StorageModule, ConsentModule],
  providers: [...SERVICES, UserSearch],
  exports: SERVICES,
})
export class UsersModule {}
