/** The origin of an AWS service in a region. */
export function awsOrigin(service: string, region: string): string {
  const suffix = region.startsWith('cn-') ? 'com.cn' : region.startsWith('eusc-') ? 'eu' : 'com';
  return `https://${service}.${region}.amazonaws.${suffix}`;
}
