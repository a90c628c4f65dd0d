// Mail that comes back, about a mail that `original` describes.

export function original(messageId, to = 'ada@example.com') {
  return `From: shop@example.com\nTo: ${to}\nSubject: Code 480913\nMessage-ID: ${messageId}\nMIME-Version: 1.0\n\nYour code is 480913`;
}

let count = 0;

export function multipart(parts, from = 'MAILER-DAEMON@example.net') {
  const boundary = `b${count++}x`;
  const sections = Object.entries(parts).map(
    ([type, text]) => `--${boundary}\nContent-Type: ${type}\n\n${text}\n`,
  );
  return `From: ${from}\nSubject: Report\nContent-Type: multipart/report; boundary=${boundary}\n\n${sections.join('')}--${boundary}--\n`;
}

export function failed(recipient, status, diagnostic?) {
  const reason = diagnostic ? `Diagnostic-Code: smtp; ${diagnostic}\n` : '';
  return `Final-Recipient: rfc822; ${recipient}\nAction: failed\nStatus: ${status}\n${reason}`;
}

export function dsn(messageId, ...recipients) {
  return multipart({
    'text/plain': 'It did not arrive.',
    'message/delivery-status': ['Reporting-MTA: dns; example.net\n', ...recipients].join('\n'),
    'message/rfc822': original(messageId),
  });
}

export function arf(messageId, fields = 'Feedback-Type: abuse', to?) {
  const parts = { 'message/feedback-report': fields, 'message/rfc822': original(messageId, to) };
  return multipart(parts, 'feedback@example.net');
}
