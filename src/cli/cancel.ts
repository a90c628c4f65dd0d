import { NotifyClient } from '../client/notify-client.js';
import { EXIT, UsageError, type Report } from './report.js';
import { reportOfNotification } from './status.js';
import { targetOf, type TargetFlags } from './target.js';

export interface CancelFlags extends TargetFlags {
  cancelKey?: string;
  user?: string;
}

export async function cancel(id: string | undefined, flags: CancelFlags): Promise<Report> {
  const { cancelKey, user: userId } = flags;
  const client = new NotifyClient(targetOf(flags));
  if (id !== undefined && cancelKey === undefined && userId === undefined) {
    return { ...reportOfNotification(await client.cancel(id)), exitCode: EXIT.ok };
  }
  if (id !== undefined || cancelKey === undefined) {
    throw new UsageError("Give either a notification's id, or --cancel-key and maybe --user");
  }
  const result = await client.cancelByKey({ cancelKey, userId });
  return { json: result, lines: [`${result.canceled} canceled`] };
}
