import { Module } from '@nestjs/common';
import { ConsentModule } from '../consent/consent.module.js';
import { UserImport } from './user-import.js';
import { UserService } from './user.service.js';

const SERVICES = [UserImport, UserService];

@Module({ imports: [ConsentModule], providers: SERVICES, exports: SERVICES })
export class UsersModule {}
