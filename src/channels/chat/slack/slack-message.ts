const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Escapes angle brackets, so `<!channel>` notifies nobody and a link cannot hide its URL. */
export function slackMessage(text: string) {
  return {
    text: text.replace(/[&<>]/g, (sign) => ENTITIES[sign] ?? sign),
    mrkdwn: false,
    // A link preview would fetch the URL, and so consume a one-time sign-in link.
    unfurl_links: false,
    unfurl_media: false,
  };
}
