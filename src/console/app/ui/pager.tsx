import { navigate, type Route } from '../router.js';

export const PAGE_SIZE = 25;

/** The API pages forward only, so each page's previous cursor is remembered here. */
const cursorBefore = new Map<string, string | undefined>();

export function Pager({ route, nextCursor }: { route: Route; nextCursor: string | null }) {
  const { cursor } = route.query;
  if (!cursor && !nextCursor) return null;

  function goToPage(page: string | undefined) {
    navigate(route.screen, { ...route.query, cursor: page, message: undefined });
    scrollTo(0, 0);
  }
  function goToNextPage() {
    if (!nextCursor) return;
    cursorBefore.set(nextCursor, cursor);
    goToPage(nextCursor);
  }
  return (
    <nav class="row end" aria-label="Pages">
      <button
        class="button"
        disabled={!cursor}
        onClick={() => goToPage(cursorBefore.get(cursor ?? ''))}
      >
        Previous
      </button>
      <button class="button" disabled={!nextCursor} onClick={goToNextPage}>
        Next
      </button>
    </nav>
  );
}
