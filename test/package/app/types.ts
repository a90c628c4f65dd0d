// Never run. The expected error shows that the type has not decayed to `any`.
import type { NotificationService } from 'nest-notify';

export async function typed(context: NotificationService) {
  await context.notify({ email: 'ada@example.com' }, 'Hi');
  // @ts-expect-error a message is a string or an object
  await context.notify({ email: 'ada@example.com' }, 42);
}
