/** The action, such as `ses:SendRawEmail`, that SES, over its API or SMTP, says an IAM policy does not allow. */
export function deniedActionIn(reply: string): string | undefined {
  return /not authorized to perform\W+(ses:\w+)/i.exec(reply)?.[1];
}
