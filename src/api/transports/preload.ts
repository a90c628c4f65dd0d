import { NestApplication } from '@nestjs/core';

/**
 * Nest loads all of `@nestjs/microservices` into every application that has it installed, and has no
 * option against that. Our servers import it themselves, when TRANSPORT_URL asks for one.
 */
export function skipMicroservicesPreload(): void {
  const skip = () => Promise.resolve();
  Object.assign(NestApplication.prototype, {
    preloadLazyPackages: skip,
    loadMicroservicesModule: skip,
  });
}
