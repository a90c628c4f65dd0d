import { useInsertionEffect, useMemo, useRef } from 'react';
import type { InboxClientOptions } from '../inbox-client.js';

type GetToken = InboxClientOptions['getToken'];

/** Whose inbox to open. With neither `getToken` nor `token`, nobody is signed in. */
export interface InboxSessionOptions {
  /** The service: a full URL, or a path on this site. */
  baseUrl: string;
  /** Asks your backend for a token, and again when it expires. It may be a new function each render. */
  getToken?: GetToken | null;
  /** A token that you renew yourself, in place of `getToken`. Another one starts afresh. */
  token?: string | null;
  /**
   * Who is signed in. Another value discards the former user's token and items, and passing `null`
   * or `undefined` signs out. It is not sent: the token alone decides whose inbox opens.
   */
  userId?: string | number | null;
}

/** One user at one service. The object keeps its identity until either changes. */
export interface Session {
  key: string;
  baseUrl: string;
  getToken: GetToken;
}

/** The current session, or undefined while nobody is signed in. */
export function useSession(options: InboxSessionOptions): Session | undefined {
  const { baseUrl, getToken, token, userId } = options;
  if (typeof baseUrl !== 'string') throw new TypeError('baseUrl must be the URL of the service');
  // `userId={user?.id}` signs out with the user, while leaving the option out does not.
  const hasUser = !('userId' in options) || (userId ?? null) !== null;
  const source = token ? () => token : getToken;
  const key = hasUser && source ? JSON.stringify([baseUrl, String(userId), token || null]) : null;

  const latest = useRef({ key, source });
  // An insertion effect runs before any other, so no effect can call the former user's `getToken`.
  useInsertionEffect(() => {
    latest.current = { key, source };
  });

  return useMemo(() => {
    if (key === null) return undefined;
    const getLatestToken = () => {
      const { current } = latest;
      // A late call for the former user must not run with the next user's token.
      if (current.key !== key || !current.source) throw new Error('The user has changed');
      return current.source();
    };
    return { key, baseUrl, getToken: getLatestToken };
  }, [key, baseUrl]);
}
