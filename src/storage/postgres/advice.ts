const OWN_SCHEMA = 'Give nest-notify a schema of its own, as with DATABASE_SCHEMA=notify';

/**
 * The fix for each error text from Node, the driver, PostgreSQL or a pooler. The first match wins.
 */
const ADVICE: [RegExp, string][] = [
  [
    /self.signed certificate|unable to (verify the first|get( local)? issuer) certificate/i,
    "Add sslrootcert=/path/to/ca.pem to DATABASE_URL, with the certificate of the server's authority. To encrypt without checking who answers, as psql's sslmode=require does, use sslmode=no-verify",
  ],
  [
    /does not match certificate/i,
    "Use the host name in the server's certificate. To check only who signed it, keep sslrootcert and use sslmode=verify-ca&uselibpqcompat=true",
  ],
  [/ENOENT|EACCES|EISDIR/, 'Check the paths in DATABASE_URL: certificates, keys or the socket'],
  [/does not support SSL/i, 'Turn TLS on in the server, or use sslmode=disable in DATABASE_URL'],
  [
    /no encryption|SSL off|(SSL|TLS)( connection is)? required/i,
    'If the server only takes TLS, add sslmode=verify-full to DATABASE_URL',
  ],
  [
    /unsupported startup parameter/i,
    'The pooler does not pass that parameter on, so take it out of DATABASE_URL. To choose a schema, set DATABASE_SCHEMA',
  ],
  [/relation ".*" already exists|has a table named like/, OWN_SCHEMA],
];

/** The error's own words, and the fix where one is known. */
export function withAdvice({ message }: Error): string {
  const advice = ADVICE.find(([sign]) => sign.test(message))?.[1];
  return advice ? `${message}. ${advice}` : message;
}
