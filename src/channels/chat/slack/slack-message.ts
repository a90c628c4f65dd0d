const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Without its brackets, `<!channel>` rings nobody and a link cannot hide its address. */
export function slackMessage(text: string) {
  return {
    text: text.replace(/[&<>]/g, (sign) => ENTITIES[sign] ?? sign),
    mrkdwn: false,
    // A preview would open the link, and so use up one that signs a person in.
    unfurl_links: false,
    unfurl_media: false,
  };
}
