/** Scrapes a service, and gives each sample by its name and labels as they are written. */
export async function scrape(api) {
  const { status, body } = await api.get('/metrics');
  if (status !== 200) throw new Error(`The scrape was answered with ${status}`);
  const samples = [...body.matchAll(/^(\w.*) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]));
}
