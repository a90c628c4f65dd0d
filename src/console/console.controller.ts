import { Controller, Get, Param, Res } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { sendFile } from '../http/send-file.js';
import { orNotFound } from '../http/problem.js';

const NOTHING = "default-src 'none'; base-uri 'none'; form-action 'none'";
const PAGE_POLICY = `${NOTHING}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'`;
/**
 * The CSP of the mail frame, which needs inline styles. A srcdoc frame would inherit the page's
 * policy, so the frame loads mail.html.
 */
const MAIL_POLICY = `${NOTHING}; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'self'; sandbox allow-same-origin allow-popups allow-popups-to-escape-sandbox`;

const PAGE = { name: 'index.html', type: 'text/html', policy: PAGE_POLICY };
const ASSETS = [
  { name: 'mail.html', type: 'text/html', policy: MAIL_POLICY },
  { name: 'main.js', type: 'text/javascript', policy: NOTHING },
  { name: 'code-editor.js', type: 'text/javascript', policy: NOTHING },
  { name: 'main.css', type: 'text/css', policy: NOTHING },
  { name: 'icon.svg', type: 'image/svg+xml', policy: NOTHING },
];

@Controller('console')
@ApiExcludeController()
export class ConsoleController {
  @Get()
  @RouteConfig({ access: 'public' })
  showPage(@Res() reply: FastifyReply): Promise<void> {
    return send(reply, PAGE);
  }

  @Get('*')
  @RouteConfig({ access: 'public' })
  async showAsset(@Param('*') name: string, @Res() reply: FastifyReply): Promise<void> {
    // The page's URLs are relative, to work under a proxy's path, so it has one address only.
    if (!name) return reply.redirect('../console', 302);
    const asset = ASSETS.find((known) => known.name === name);
    return send(reply, orNotFound(asset, 'file'));
  }
}

function send(reply: FastifyReply, { name, type, policy }: typeof PAGE): Promise<void> {
  return sendFile(reply, new URL(`app/${name}`, import.meta.url), {
    'content-type': `${type}; charset=utf-8`,
    'content-security-policy': policy,
    'referrer-policy': 'no-referrer',
  });
}
