// Each command's code is imported when it runs, so that only `serve` loads the server.
import { Argument, Command, InvalidArgumentError } from 'commander';
import { addAudienceCommands } from './audience/commands.js';
import type { CancelFlags } from './cancel.js';
import type { CopyFlags } from './copy.js';
import type { ImportFlags, ImportKind } from './import/import.js';
import type { KeyKind } from './keys.js';
import { withConnectionOptions, withContent } from './options.js';
import type { Report } from './report.js';
import type { SendFlags } from './send.js';
import type { ServeFlags } from './serve.js';
import type { TargetFlags } from './target.js';
import { addTemplateCommands } from './templates/commands.js';

const EXIT_CODES = `
Exit codes:
  0  done
  1  refused, not sent in full, or a check failed
  2  wrong command line
  3  the service is unreachable or unavailable
  4  the notification or broadcast is still under way`;

const SEND_EXAMPLES = `
Examples:
  nest-notify send --email ada@example.com --subject Shipped "Your order has shipped"
  nest-notify send --user 42 --template shipped --var order=1042
  nest-notify send --file request.json --json`;

export function createProgram(version: string, finish: (report: Report) => Promise<void>): Command {
  const program = new Command('nest-notify')
    .description('A notification service for email, SMS and push')
    .version(version)
    .option('--json', 'print the result, or the error, as JSON')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('(--help shows the usage)')
    .addHelpText('after', EXIT_CODES)
    .exitOverride();

  program
    .command('serve')
    .description('run the service, with settings from the environment and .env')
    .option('--host <host>', 'in place of HOST')
    .option('--port <port>', 'in place of PORT')
    .action(async (flags: ServeFlags) => (await import('./serve.js')).serve(flags));

  withContent(withConnectionOptions(program.command('send')))
    .description('send a notification through a running service, and wait for the outcome')
    .option('--email <address>', 'send email to this address', once)
    .option('--phone <number>', 'send an SMS to this number', once)
    .option('--device-token <token>', 'push to this FCM device', once)
    .option('--address <method=address>', 'send by any other method, such as slack=ops', address)
    .option('--user <id>', 'send to a stored user', once)
    .option('--wait <seconds>', 'how long to wait; 0 stops at acceptance', seconds, 10)
    .addHelpText('after', SEND_EXAMPLES)
    .action(async (text: string | undefined, flags: SendFlags) =>
      finish(await (await import('./send.js')).send(text, flags)),
    );

  withConnectionOptions(program.command('status'))
    .description('show a notification, or with no id how the service and its providers are doing')
    .argument('[id]', "the notification's id")
    .action(async (id: string | undefined, flags: TargetFlags) =>
      finish(await (await import('./status.js')).status(id, flags)),
    );

  withConnectionOptions(program.command('cancel'))
    .description('cancel the unsent deliveries of one notification, or of all with a cancel key')
    .argument('[id]', "the notification's id")
    .option('--cancel-key <key>', 'the key that they were sent with')
    .option('--user <id>', "with --cancel-key, only this user's")
    .action(async (id: string | undefined, flags: CancelFlags) =>
      finish(await (await import('./cancel.js')).cancel(id, flags)),
    );

  addAudienceCommands(program, finish);

  program
    .command('doctor')
    .description("check the settings, the database and each provider's login; sends nothing")
    .action(async () => finish(await (await import('./doctor.js')).doctor()));

  program
    .command('keys')
    .description('make a secret, printed as lines for .env')
    .addArgument(
      new Argument('<kind>').choices([
        'api',
        'send-only',
        'read-only',
        'admin',
        'webhook',
        'vapid',
      ]),
    )
    .argument('[name]', 'for the first three kinds, the service or person that will use it')
    .action(async (kind: KeyKind, service?: string) =>
      finish((await import('./keys.js')).keys(kind, service)),
    );

  addTemplateCommands(program, finish);

  program
    .command('backup')
    .description('snapshot the SQLite store in DATABASE_URL, whether or not the service is running')
    .argument('<file>', 'a file that does not exist yet; - is standard output')
    .action(async (file: string) =>
      finish(await (await import('./backup.js')).backup(file, program.opts().json === true)),
    );

  program
    .command('reset-admin-key')
    .description('replace the admin key that the first start printed, also while the service runs')
    .action(async () => finish(await (await import('./reset-admin-key.js')).resetAdminKey()));

  withConnectionOptions(program.command('import'))
    .description('import a CSV or JSON Lines file into a running service; needs the admin key')
    .addArgument(new Argument('<kind>').choices(['users', 'suppressions']))
    .argument('<file>', '- is stdin')
    .option('--dry-run', 'check every row, and change nothing')
    .option('--column <field=heading>', 'take a field from this column; repeat for more', column)
    .option('--encoding <name>', 'for a file that is not UTF-8 or UTF-16, such as windows-1252')
    .option('--method <name>', "the suppressions' method, where an address does not show it")
    .option('--category <name>', "suppress only this category; '*' is all but transactional")
    .action(async (kind: ImportKind, file: string, flags: ImportFlags) =>
      finish(await (await import('./import/import.js')).importFile(kind, file, flags)),
    );

  program
    .command('copy-to-postgres')
    .description('copy a stopped SQLite store, with its unfinished work, into empty PostgreSQL')
    .option('--from <path>', 'the SQLite file (default: DATABASE_URL, or ./data/notify.db)')
    .option('--to <url>', 'postgres://… (default: DATABASE_URL)')
    .action(async (flags: CopyFlags) => finish(await (await import('./copy.js')).copy(flags)));

  return program;
}

/**
 * Rejects a repeated flag: the last would win, and the first recipient would silently get nothing.
 */
function once(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('A notification is for one person, so give it once.');
}

function address(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, method, to] = /^\s*([\w-]+)\s*=\s*(\S.*)$/.exec(pair) ?? [];
  if (!method || !to) throw new InvalidArgumentError('Write method=address, such as slack=ops.');
  return { ...earlier, [method.toLowerCase()]: once(to, earlier[method.toLowerCase()]) };
}

function column(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, field, heading] = /^\s*([^=]+?)\s*=\s*(\S.*)$/.exec(pair) ?? [];
  if (field && heading) return { ...earlier, [field]: heading };
  throw new InvalidArgumentError('Write field=heading, such as id="Customer No".');
}

function seconds(value: string): number {
  const parsed = Number(/^\s*(\d+)\s*s?$/.exec(value)?.[1]);
  if (parsed <= 30) return parsed;
  throw new InvalidArgumentError('Give a whole number from 0 to 30.');
}
