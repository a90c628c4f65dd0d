import type { NodemailerError } from 'nodemailer';
import type { SMTPConnectionAuth } from 'nodemailer/lib/smtp-connection';
import XOAuth2 from 'nodemailer/lib/xoauth2';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import { timedOut } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { requestToken } from '../../http/oauth.js';
import { TokenCache, type Token } from '../../http/token-cache.js';
import type { OAuthClient } from './relay-login.js';
import type { Relay } from './relay.js';

const TOKEN_SERVICE = "The relay's token service";

/** Authenticates connections to one relay, by password or by a shared OAuth token. */
export class SmtpLogin {
  private readonly http = new HttpClient();
  private readonly tokens?: TokenCache;
  /** Microsoft rotates the refresh token on each use. */
  private latestRefreshToken?: string;

  constructor(
    private readonly relay: Relay,
    private readonly clock: Clock,
  ) {
    const { auth } = relay;
    if (auth && 'oauth' in auth)
      this.tokens = new TokenCache(clock, () => this.fetchToken(auth.oauth));
  }

  /** Calls `open` with the credentials, and again with a new token if the relay refuses an old one. */
  async attempt<Opened>(
    signal: AbortSignal | undefined,
    open: (auth?: SMTPConnectionAuth) => Promise<Opened>,
  ): Promise<Opened> {
    const { tokens, relay } = this;
    if (!tokens) return open(relay.auth && { ...relay.auth });

    const user = relay.auth?.user;
    const withToken = (accessToken: string) =>
      open({ user, oauth2: new XOAuth2({ user, accessToken }) }).catch((error: NodemailerError) => {
        const encoded = new XOAuth2({ user }).buildXOAuth2Token(accessToken);
        error.response &&= error.response.replaceAll(encoded, '…').replaceAll(accessToken, '…');
        throw error;
      });
    const token = await tokenFrom(tokens, signal);
    return withToken(token).catch(async (error: NodemailerError) => {
      if (error.code !== 'EAUTH' || !error.permanent) throw error;
      tokens.discard(token);
      return withToken(await tokenFrom(tokens, signal));
    });
  }

  close(): void {
    this.http.close();
  }

  private async fetchToken(client: OAuthClient): Promise<Token> {
    const refreshToken = this.latestRefreshToken ?? client.refreshToken;
    const form = {
      grant_type: refreshToken ? 'refresh_token' : 'client_credentials',
      client_id: client.clientId,
      ...(client.clientSecret && { client_secret: client.clientSecret }),
      ...(refreshToken && { refresh_token: refreshToken }),
      ...(client.scope && { scope: client.scope }),
    };
    const refused = (reason: string | number) => {
      const suspect =
        reason === 'invalid_grant' ? 'SMTP_OAUTH_REFRESH_TOKEN' : 'SMTP_OAUTH_CLIENT_SECRET';
      const fix = `check ${this.relay.setting(suspect)} and ${this.relay.setting('SMTP_OAUTH_CLIENT_ID')}`;
      return new SendError(
        'misconfigured',
        'auth_failed',
        `${TOKEN_SERVICE} refused us (${reason}); ${fix}`,
      );
    };
    const token = await requestToken(
      {
        service: TOKEN_SERVICE,
        url: client.tokenUrl,
        form,
        unavailableCode: 'token_unavailable',
        refused,
      },
      this.http,
      this.clock,
    );
    if (refreshToken) this.latestRefreshToken = token.refreshToken ?? refreshToken;
    return token;
  }
}

/** Other sends may be waiting for the same token, so `signal` aborts only this caller's wait. */
function tokenFrom(tokens: TokenCache, signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(timedOut(TOKEN_SERVICE, false));
    if (signal?.aborted) return abort();
    signal?.addEventListener('abort', abort);
    void tokens
      .get()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
