import { Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Endpoint, textContent } from '../http/endpoint.js';
import { ApiForm, ApiSeeOther } from '../http/openapi-decorators.js';
import { CategoryService } from './category.service.js';
import { ANY } from './choice.js';
import { invalidLinkPage, PageFrame } from './pages/page-frame.js';
import { unsubscribePage } from './pages/unsubscribe-page.js';
import { PreferenceService } from './preference.service.js';
import { UnsubscribeLinks } from './unsubscribe-links.js';

const PAGE = { access: 'public', form: true, produces: 'text/html' } as const;

@Controller('unsubscribe/:token')
@ApiNotFoundResponse({ description: 'The link is not valid', content: textContent('text/html') })
export class UnsubscribeController {
  constructor(
    private readonly links: UnsubscribeLinks,
    private readonly preferences: PreferenceService,
    private readonly categories: CategoryService,
    private readonly frame: PageFrame,
  ) {}

  /** Changes nothing, since mail scanners open every link. */
  @Get()
  @Endpoint({ ...PAGE, summary: 'Show the unsubscribe page; it changes nothing' })
  async showUnsubscribePage(@Param('token') token: string, @Res() reply: FastifyReply) {
    await this.show(reply, token);
  }

  @Post()
  @Endpoint({ ...PAGE, summary: 'Unsubscribe, from the page or by RFC 8058 one-click' })
  @ApiForm({ 'List-Unsubscribe': 'A mail program sends "One-Click"' })
  @ApiSeeOther()
  async unsubscribe(
    @Param('token') token: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ) {
    const link = this.links.read(token);
    if (link) await this.preferences.unsubscribe(link);
    // RFC 8058 forbids a redirect in answer to a mail program.
    if (link && isFromPage(request)) void reply.redirect(token, 303);
    else await this.show(reply, token);
  }

  @Post('undo')
  @Endpoint({ ...PAGE, summary: 'Undo an unsubscribe' })
  @ApiSeeOther()
  async resubscribe(@Param('token') token: string, @Res() reply: FastifyReply) {
    const link = this.links.read(token);
    if (link) await this.preferences.undoUnsubscribe(link);
    if (link && isFromPage(reply.request)) void reply.redirect(`../${token}?undone`, 303);
    else await this.show(reply, token, true);
  }

  private async show(reply: FastifyReply, token: string, undone = false): Promise<void> {
    const { headers, query } = reply.request;
    void reply.headers(this.frame.headers);
    const link = this.links.read(token);
    if (!link) {
      const language = this.frame.languageFor([], headers['accept-language']);
      return void reply.code(404).send(this.frame.html(language, invalidLinkPage(language)));
    }

    const { category: name, method, address, userId } = link;
    const { locale, objection, optOut } = await this.preferences.statusOf(link);
    const language = this.frame.languageFor([link.locale, locale], headers['accept-language']);
    const declared = await this.categories.find(name);
    const person = { userId, contacts: [{ method, address }], locale: link.locale };
    const hasSwitch = declared !== undefined || optOut?.category === ANY;
    const page = unsubscribePage(language, {
      token,
      category: declared ?? { name, label: name },
      method,
      owner: (method === 'email' && address) || undefined,
      objection,
      optOut,
      undone: undone || 'undone' in Object(query),
      preferencesToken: hasSwitch ? this.links.preferencesToken(person) : undefined,
    });
    void reply.send(this.frame.html(language, page));
  }
}

function isFromPage({ headers, body }: FastifyRequest): boolean {
  const isForm = /^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  return isForm && !Object.keys(Object(body)).some((name) => /list-unsubscribe/i.test(name));
}
