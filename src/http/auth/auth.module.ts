import { Module } from '@nestjs/common';
import { StorageModule } from '../../storage/storage.module.js';
import { Authenticator } from './authenticator.js';
import { FirstStartKey } from './first-start-key.js';
import { KeyRing } from './key-ring.js';
import { RateLimiter } from './rate-limiter.js';

@Module({
  imports: [StorageModule],
  providers: [Authenticator, FirstStartKey, KeyRing, RateLimiter],
  exports: [Authenticator, KeyRing, RateLimiter],
})
export class AuthModule {}
