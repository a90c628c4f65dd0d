import { Controller, Header, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Endpoint } from '../http/endpoint.js';
import { orNotFound } from '../http/problem.js';
import { InvalidInputError } from '../notification/errors.js';
import { userIdSchema } from '../notification/user.schema.js';
import { PreferenceService } from './preference.service.js';
import { preferencesLinkSchema, type PreferencesLink } from './preferences-link.schema.js';
import { UnsubscribeLinks } from './unsubscribe-links.js';

@Controller('users/:id/preferences-link')
@ApiTags('Users')
export class PreferencesLinkController {
  constructor(
    private readonly preferences: PreferenceService,
    private readonly links: UnsubscribeLinks,
  ) {}

  @Post()
  @Header('cache-control', 'no-store')
  @Endpoint({
    access: 'service',
    summary: "Make a link to a user's preference page, for your own settings page",
    returns: preferencesLinkSchema,
    problems: { 404: 'The user has neither a profile nor a notification' },
  })
  async createPreferencesLink(
    @Param('id', { schema: userIdSchema }) id: string,
  ): Promise<PreferencesLink> {
    orNotFound(await this.preferences.knows(id), 'user');
    const url = this.links.preferencesUrl({ id }, []);
    if (url) return { url };
    throw InvalidInputError.at(
      '',
      'A link needs PUBLIC_URL to be set',
      'public_url_not_configured',
    );
  }
}
