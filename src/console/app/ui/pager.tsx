import { navigate, type Route } from '../router.js';

export const PAGE_SIZE = 25;

/** The API pages forward only, so each page's previous cursor is remembered here. */
const cursorBefore = new Map<string, string | undefined>();

export function Pager({ route, nextCursor }: { route: Route; nextCursor: string | null }) {
  const { cursor } = route.query;
  if (!cursor && !nextCursor) return null;

  function turnTo(page: string | undefined) {
    navigate(route.screen, { ...route.query, cursor: page, message: undefined });
    scrollTo(0, 0);
  }
  function turnForward() {
    if (!nextCursor) return;
    cursorBefore.set(nextCursor, cursor);
    turnTo(nextCursor);
  }
  return (
    <nav class="row end" aria-label="Pages">
      <button
        class="button"
        disabled={!cursor}
        onClick={() => turnTo(cursorBefore.get(cursor ?? ''))}
      >
        Previous
      </button>
      <button class="button" disabled={!nextCursor} onClick={turnForward}>
        Next
      </button>
    </nav>
  );
}
