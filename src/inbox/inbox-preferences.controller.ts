import { Body, Controller, Get, Patch, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { InboxPreferenceService } from './inbox-preferences.js';
import type { InboxGrant } from './inbox-tokens.js';
import { inboxPreferencesSchema, type InboxPreferences } from './inbox.schema.js';
import { Endpoint } from '../http/endpoint.js';
import { CurrentGrant } from './inbox-authenticator.js';
import { languageQuerySchema, switchesSchema } from './inbox-requests.schema.js';

const Language = () => Query({ schema: languageQuerySchema });
const PREFERENCES_ENDPOINT = { access: 'inbox', returns: inboxPreferencesSchema } as const;

@Controller('inbox/preferences')
@ApiTags('Inbox')
export class InboxPreferencesController {
  constructor(private readonly preferences: InboxPreferenceService) {}

  @Get()
  @Endpoint({
    ...PREFERENCES_ENDPOINT,
    summary: "Get the user's switches for the declared categories",
  })
  getInboxPreferences(
    @CurrentGrant() { userId }: InboxGrant,
    @Language() { locale }: z.output<typeof languageQuerySchema>,
  ): Promise<InboxPreferences> {
    return this.preferences.of(userId, locale);
  }

  @Patch()
  @Endpoint({ ...PREFERENCES_ENDPOINT, summary: 'Change some of those switches' })
  async patchInboxPreferences(
    @CurrentGrant() { userId }: InboxGrant,
    @Language() { locale }: z.output<typeof languageQuerySchema>,
    @Body({ schema: switchesSchema }) { preferences }: z.output<typeof switchesSchema>,
  ): Promise<InboxPreferences> {
    await this.preferences.change(userId, preferences);
    return this.preferences.of(userId, locale);
  }
}
