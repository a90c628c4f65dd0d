import { Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { invalidLinkPage, PageFrame } from './pages/page-frame.js';
import { changesIn, preferencePage } from './pages/preference-page.js';
import type { Person } from './person.js';
import { PreferenceService } from './preference.service.js';
import { UnsubscribeLinks } from './unsubscribe-links.js';
import { Endpoint, textContent } from '../http/endpoint.js';
import { ApiForm, ApiSeeOther } from '../http/openapi-decorators.js';

const PAGE = { access: 'public', form: true, produces: 'text/html' } as const;

@Controller('preferences/:token')
@ApiNotFoundResponse({ description: 'The link is not valid', content: textContent('text/html') })
export class PreferencesController {
  constructor(
    private readonly links: UnsubscribeLinks,
    private readonly preferences: PreferenceService,
    private readonly frame: PageFrame,
  ) {}

  @Get()
  @Endpoint({ ...PAGE, summary: 'Show the preference page; it changes nothing' })
  async showPreferencePage(@Param('token') token: string, @Res() reply: FastifyReply) {
    await this.show(reply, this.links.readPreferencesToken(token));
  }

  @Post()
  @Endpoint({ ...PAGE, summary: "Save the preference page's form" })
  @ApiForm({
    on: 'Each switch that is on, as method/category',
    was: 'Each switch that was on when the page was shown',
    all: '"off" turns off every category on every channel',
    others: '"on" ends that for all that has no switch',
  })
  @ApiSeeOther()
  async savePreferences(
    @Param('token') token: string,
    @Req() { body }: FastifyRequest,
    @Res() reply: FastifyReply,
  ) {
    const person = this.links.readPreferencesToken(token);
    if (!person) return this.show(reply, person);
    await this.preferences.apply(
      person,
      changesIn(body, await this.preferences.preferencesOf(person)),
    );
    void reply.redirect(`${token}?saved`, 303);
  }

  private async show(reply: FastifyReply, person: Person | undefined) {
    const { headers, query } = reply.request;
    const preferences = person && (await this.preferences.preferencesOf(person));
    const locales = [person?.locale, preferences?.locale];
    const language = this.frame.languageFor(locales, headers['accept-language']);
    const owner = person?.contacts.find(({ method }) => method === 'email')?.address ?? undefined;
    const page = preferences
      ? preferencePage(language, { preferences, owner, saved: 'saved' in Object(query) })
      : invalidLinkPage(language);
    void reply
      .code(preferences ? 200 : 404)
      .headers(this.frame.headers)
      .send(this.frame.html(language, page));
  }
}
