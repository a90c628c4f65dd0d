const KNOWN_PUSH_SERVICES = [
  'fcm.googleapis.com',
  'android.googleapis.com',
  'jmt17.google.com',
  'updates.push.services.mozilla.com',
  '*.notify.windows.com',
  '*.push.apple.com',
];

const ENTRY = /^(?<wildcard>\*\.)?(?<host>[a-z\d-]+(\.[a-z\d-]+)*|\[[\da-f:]+\])(:(?<port>\d+))?$/;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

interface Rule {
  host: string;
  subdomains: boolean;
  port?: string;
}

/** Allowlist of Web Push hosts. Endpoints come from clients, so unchecked they would allow SSRF. */
export class AllowedHosts {
  private readonly rules: Rule[];

  constructor(entries: string[] = KNOWN_PUSH_SERVICES) {
    this.rules = entries.map((entry) => {
      const { wildcard, host, port } = ENTRY.exec(entry.trim().toLowerCase())?.groups ?? {};
      if (host) return { host, port, subdomains: Boolean(wildcard) };
      throw new Error(
        'WEB_PUSH_ALLOWED_HOSTS takes hosts such as push.example.com, *.example.com or 127.0.0.1:8080',
      );
    });
  }

  /**
   * Why the endpoint is not allowed, or undefined if it is. Never quotes the path, which is a
   * secret.
   */
  problemWith(endpoint: string): string | undefined {
    if (!URL.canParse(endpoint) || /\s/.test(endpoint)) return 'Must be an https URL';
    const url = new URL(endpoint);
    const schemes = LOOPBACK.test(url.hostname) ? ['https:', 'http:'] : ['https:'];
    if (!schemes.includes(url.protocol)) return 'Must be an https URL';
    if (url.username || url.password) return 'Must not hold a user name or password';
    if (this.rules.some((rule) => allows(rule, url))) return undefined;
    return `${url.host} is not an allowed push service; see WEB_PUSH_ALLOWED_HOSTS`;
  }
}

function allows({ host, subdomains, port }: Rule, url: URL): boolean {
  const isLoopback = LOOPBACK.test(url.hostname);
  const hostFits = subdomains
    ? !isLoopback && url.hostname.endsWith(`.${host}`)
    : url.hostname === host;
  const urlPort = url.port || (url.protocol === 'https:' ? '443' : '80');
  return hostFits && (port ? urlPort === port : isLoopback || urlPort === '443');
}
