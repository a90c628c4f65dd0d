import type { NotificationService } from '../notification/notification.service.js';

/** An address as someone typed it into a search, in the form in which it is stored. */
export async function storedAddress(
  context: NotificationService,
  typed: string,
  method?: string,
): Promise<string> {
  for (const [name, strategy] of context.strategies) {
    if (method && name !== method) continue;
    try {
      if (strategy.normalizeAddress) return await strategy.normalizeAddress(typed);
    } catch {
      // It is no address of this strategy's.
    }
  }
  return typed;
}
