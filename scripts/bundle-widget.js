// Bundles the inbox widget twice: as the script that the service serves, and as the module that
// React's <Inbox> imports, so that a React app loads no script from the service.
import { readFileSync } from 'node:fs';
import { buildSync, transformSync } from 'esbuild';

export function bundleWidget(common) {
  const css = readFileSync('src/widget/widget.css', 'utf8');
  const { code } = transformSync(css, { loader: 'css', minify: true });
  const options = { ...common, define: { WIDGET_CSS: JSON.stringify(code) } };
  buildSync({
    ...options,
    entryPoints: ['src/widget/main.ts'],
    outfile: 'dist/inbox/widget.js',
    format: 'iife',
  });
  buildSync({
    ...options,
    entryPoints: ['src/widget/element.tsx'],
    outfile: 'dist/client/widget.js',
    format: 'esm',
    target: 'es2022',
  });
}
