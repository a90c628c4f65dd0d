import { Controller, Get, Redirect } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExcludeController } from '@nestjs/swagger';

@Controller()
@ApiExcludeController()
export class HomeController {
  /** The address is relative, to work under a proxy's path. */
  @Get()
  @RouteConfig({ access: 'public' })
  @Redirect('console', 302)
  leadToConsole(): void {}
}
