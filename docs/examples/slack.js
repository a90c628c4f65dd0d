import { InvalidInputError, SendError } from 'nest-notify';

const webhookUrl = process.env.SLACK_WEBHOOK_URL;
if (!URL.canParse(webhookUrl)) throw new Error('SLACK_WEBHOOK_URL must be a URL');

class SlackStrategy {
  // Optional. It runs before the 202, so the caller hears of a message that could never be sent.
  check(user, message) {
    if (!textOf(message)) throw InvalidInputError.at('message.text', 'Slack needs text');
  }

  async send(user, message, { signal } = {}) {
    // Escaped, or "<!channel>" in someone's text would ring everybody.
    const text = textOf(message).replace(/&/g, '&amp;').replace(/</g, '&lt;').replace(/>/g, '&gt;');
    const response = await fetch(webhookUrl, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ text }),
      signal,
    });
    await response.body?.cancel();
    if (response.ok) return { provider: 'slack' };

    const { status, headers } = response;
    throw new SendError(kindOf(status), `slack_${status}`, `Slack answered ${status}`, {
      retryAfterMs: Number(headers.get('retry-after')) * 1000,
    });
  }
}

function textOf(message) {
  return typeof message === 'string' ? message : message.text;
}

function kindOf(status) {
  if (status === 429 || status >= 500) return 'retryable';
  // Any other refusal means a revoked webhook or an archived channel, which is ours to fix.
  return status === 400 ? 'rejected' : 'misconfigured';
}

export default { slack: SlackStrategy };
