export interface SmtpOptions {
  /** `smtp://user:pass@host:587` or `smtps://…`, in place of the separate fields. */
  url?: string;
  host?: string;
  port?: number;
  user?: string;
  pass?: string;
  /** TLS from the first byte, as on port 465. Otherwise STARTTLS is used. */
  secure?: boolean;
  /** Lets the password travel unencrypted to a relay that is not on loopback. */
  allowInsecureAuth?: boolean;
  /** PEM certificates to trust, for a relay with a private CA. */
  ca?: string;
  maxConnections?: number;
  /** The name to give in EHLO. */
  name?: string;
  /** Logs `user` in with XOAUTH2, in place of `pass`. */
  oauthClientId?: string;
  oauthClientSecret?: string;
  /** If unset, the client-credentials grant is used. */
  oauthRefreshToken?: string;
  oauthTokenUrl?: string;
  oauthScope?: string;
}

export interface DkimOptions {
  domainName: string;
  keySelector: string;
  privateKey: string;
}
