/** Whether a link is http(s), or a path that stays on the site. Also used by the widget. */
export function isSafeLink(link: string): boolean {
  // A browser drops tabs and line breaks, and reads "\" as "/", so "/\t/host" would leave the site.
  if (/\p{Cc}/u.test(link)) return false;
  return /^\/(?![/\\])/.test(link) || (/^https?:\/\//i.test(link) && URL.canParse(link));
}
