import { readdirSync, readFileSync } from 'node:fs';
import { service } from '../support/service.js';

it('sends each recipe as it is written', async () => {
  const api = await service();
  const blocks = readFileSync('docs/recipes.md', 'utf8').matchAll(/^```json\n(.*?)^```/gms);
  const sent = await Promise.all([...blocks].map(([, body]) => api.send(body)));
  expect(sent.map(({ status }) => status)).toEqual(['sent', 'sent']);
});

it('sends the first example of Markdown as it is written', async () => {
  const [, request] = /^```json\n(.*?)^```/ms.exec(readFileSync('docs/markdown.md', 'utf8'));
  expect((await (await service()).send(request)).status).toBe('sent');
});

it('has a heading for every link within the manual', () => {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  const textOf = (page) => readFileSync(`docs/${page}`, 'utf8');
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...pages, '../README.md'].flatMap((page) =>
    [...textOf(page).matchAll(/]\((?:docs\/)?([\w-]+\.md)?#([\w-]+)\)/g)]
      .filter(([, target = page, anchor]) => !anchorsOf(target).includes(anchor))
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});
