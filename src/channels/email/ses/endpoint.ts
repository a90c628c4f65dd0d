/** Where a service of AWS is in a region. */
export function awsOrigin(service: string, region: string): string {
  return `https://${service}.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
}
