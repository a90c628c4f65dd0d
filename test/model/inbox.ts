import { inboxOf } from '../support/inbox.js';
import { marksIn } from './providers.js';

/** No provider sees an inbox item, so they are read from the store, and count as arriving then. */
export async function noteInboxItems(world) {
  const rows = await world.api.database.query('select id, user_id, content from inbox_items');
  for (const { id, user_id: to, content } of rows) {
    if (world.arrivals.some(({ itemId }) => itemId === id)) continue;
    world.noteArrival({ method: 'inbox', to, marks: marksIn(content), kept: true, itemId: id });
  }
}

export const INBOX_OPERATIONS = {
  see: [
    2,
    async (world, random) => {
      await noteInboxItems(world);
      const isLiving = ({ to }) => world.people.some(({ id }) => id === to);
      const item = random.recent(world.arrivals.filter((each) => each.itemId && isLiving(each)));
      if (!item) return;
      const inbox = await inboxOf(world.api, item.to);
      expect(await inbox.mark('seen', { ids: [item.itemId] })).toHaveProperty('unseen');
      world.bar(
        `${item.marks} was seen`,
        ({ request: { mark, body }, method }) =>
          item.marks.includes(mark) && body.method === 'inbox' && method === body.fallback,
      );
    },
  ],
};
