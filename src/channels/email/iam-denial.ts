/** Extracts the IAM action, such as `ses:SendRawEmail`, from an SES access-denied reply. */
export function deniedActionIn(reply: string): string | undefined {
  return /not authorized to perform\W+(ses:\w+)/i.exec(reply)?.[1];
}
