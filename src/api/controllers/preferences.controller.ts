import { Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { invalidLinkPage, PageFrame } from '../../consent/pages/page-frame.js';
import { choicesIn, preferencePage } from '../../consent/pages/preference-page.js';
import type { Person } from '../../consent/person.js';
import { PreferenceService } from '../../consent/preference.service.js';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { Endpoint, textContent } from '../endpoint.js';
import { ApiForm } from '../openapi/decorators.js';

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
    await this.show(reply, this.links.readPreferencesToken(token), false);
  }

  @Post()
  @Endpoint({ ...PAGE, summary: "Save the preference page's form" })
  @ApiForm({
    on: 'Each switch that is on, as method/category',
    was: 'Each switch that was on when the page was shown',
    all: '"off" turns every switch off',
  })
  async savePreferences(
    @Param('token') token: string,
    @Req() { body }: FastifyRequest,
    @Res() reply: FastifyReply,
  ) {
    const person = this.links.readPreferencesToken(token);
    if (person) {
      await this.preferences.apply(person, choicesIn(body, await this.preferences.sheetOf(person)));
    }
    await this.show(reply, person, true);
  }

  private async show(reply: FastifyReply, person: Person | undefined, saved: boolean) {
    const sheet = person && (await this.preferences.sheetOf(person));
    const accepted = reply.request.headers['accept-language'];
    const language = this.frame.languageFor([person?.locale, sheet?.locale], accepted);
    const page = sheet ? preferencePage(language, sheet, saved) : invalidLinkPage(language);
    void reply
      .code(sheet ? 200 : 404)
      .headers(this.frame.headers)
      .send(this.frame.html(language, page));
  }
}
