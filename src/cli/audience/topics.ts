import { NotifyClient } from '../../client/notify-client.js';
import { LIMITS } from '../../notification/limits.js';
import { decodeText } from '../../settings/decode-text.js';
import { readInput } from '../content.js';
import { Progress } from '../progress.js';
import { columns, UsageError, type Report } from '../report.js';
import { targetOf, type TargetFlags } from '../target.js';

const HEADING = /^(user[ _-]?)?ids?$/i;
const HEADING_LINES = 10;

export interface MemberFlags extends TargetFlags {
  file?: string;
}

export async function list(flags: TargetFlags & { user?: string }): Promise<Report> {
  const items = [];
  const client = new NotifyClient(targetOf(flags));
  for (let cursor: string | null = ''; cursor !== null;) {
    const page = await client.listTopics({ userId: flags.user, cursor, limit: 200 });
    items.push(...page.items);
    cursor = page.nextCursor;
  }
  const rows = items.map(({ name, size }) => [name, size.toLocaleString('en')]);
  return { json: { items }, lines: rows.length > 0 ? columns(rows) : ['There are no topics'] };
}

export async function members(topic: string, flags: TargetFlags): Promise<Report> {
  const items = [];
  for await (const id of new NotifyClient(targetOf(flags)).members(topic)) items.push(id);
  return { json: { items }, lines: items };
}

/** Adding and removing are idempotent, so the command can be rerun after a lost connection. */
export async function changeMembers(
  change: 'add' | 'remove',
  topic: string,
  argumentIds: string[],
  flags: MemberFlags,
): Promise<Report> {
  const ids = argumentIds.concat(flags.file ? idsIn(await readInput(flags.file)) : []);
  if (ids.length === 0) throw new UsageError('Give user ids, or a --file that holds some');
  const client = new NotifyClient(targetOf(flags));
  const progress = new Progress('users');
  let [changed, size, name] = [0, 0, topic];
  try {
    for (let done = 0; done < ids.length;) {
      const some = ids.slice(done, (done += LIMITS.userIds));
      const answer = await client[`${change}Members`](topic, some);
      changed += 'added' in answer ? answer.added : answer.removed;
      ({ size, name } = answer);
      if (ids.length > LIMITS.userIds) progress.show(Math.min(done, ids.length), ids.length);
    }
  } finally {
    progress.clear();
  }
  const verb = change === 'add' ? 'added' : 'removed';
  const counts = [changed, size].map((count) => count.toLocaleString('en'));
  return {
    json: { name, size, [verb]: changed },
    lines: [`${counts[0]} ${verb}; ${name} now has ${counts[1]}`],
  };
}

/** Reads one id per line, as an editor, a query or a spreadsheet's single column gives them. */
function idsIn({ name, bytes }: { name: string; bytes: Uint8Array }): string[] {
  const ids = decodeText(bytes, name)
    .split('\n')
    .map((line, index) => {
      const cell = line.replace(/[,;\s]+$/, '').trim();
      const quoted = /^"((?:[^"]|"")*)"$/.exec(cell)?.[1]?.replaceAll('""', '"').trim();
      const problem = problemWithId(quoted ?? cell, quoted !== undefined);
      if (problem) throw new Error(`${name}, line ${index + 1}: ${problem}`);
      return quoted ?? cell;
    })
    .filter(Boolean);
  // What stands above a heading is a title or notes.
  const heading = ids.slice(0, HEADING_LINES).findIndex((id) => HEADING.test(id));
  return ids.slice(heading + 1).filter((id) => !id.startsWith('```'));
}

function problemWithId(id: string, isQuoted: boolean): string | undefined {
  if (!isQuoted && /[,;\t]/.test(id)) return 'has several columns; give one user id a line';
  if (/^\d(\.\d+)?E\+\d+$/i.test(id)) return 'a spreadsheet has rounded this id; save it as text';
  if (id.length > LIMITS.labelLength) return `an id has at most ${LIMITS.labelLength} characters`;
  return /\p{Cc}/u.test(id) ? 'has a control character' : undefined;
}
