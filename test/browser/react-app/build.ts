import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';

const ALIASES = { 18: { react: 'react-18', 'react-dom': 'react-dom-18' }, 19: {} };

/** The app with React's development build: its HTML from Node, and the script that hydrates it. */
export function buildApp(major, baseUrl) {
  const app = `<App baseUrl="${baseUrl}" />`;
  const bundle = (platform, source) =>
    buildSync({
      stdin: {
        contents: `import { App } from './app.tsx'; ${source}`,
        loader: 'tsx',
        resolveDir: __dirname,
      },
      platform,
      bundle: true,
      write: false,
      jsx: 'automatic',
      alias: ALIASES[major],
      define: { 'process.env.NODE_ENV': '"development"' },
    }).outputFiles[0].text;

  const server = bundle(
    'node',
    `import { renderToString } from 'react-dom/server';
     console.error = (warning) => { throw new Error(warning); };
     process.stdout.write(renderToString(${app}));`,
  );
  return {
    html: execFileSync(process.execPath, { input: server, encoding: 'utf8' }),
    script: bundle(
      'browser',
      `import { hydrateRoot } from 'react-dom/client';
       hydrateRoot(document.getElementById('root'), ${app});`,
    ),
  };
}
