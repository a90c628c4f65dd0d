// Bundles the two programs that run in a browser: the console and the inbox widget.
import { buildSync } from 'esbuild';
import { bundleWidget } from './bundle-widget.js';

const COMMON = { bundle: true, minify: true, target: 'es2023', logLevel: 'warning' };
const CONSOLE_FILES = ['main.tsx', 'index.html', 'mail.html', 'icon.svg'];

export function bundle() {
  buildSync({
    ...COMMON,
    entryPoints: CONSOLE_FILES.map((file) => `src/console/app/${file}`),
    outdir: 'dist/console/app',
    format: 'esm',
    // CodeMirror becomes code-editor.js, which only the template editor loads.
    splitting: true,
    chunkNames: '[name]',
    loader: { '.html': 'copy', '.svg': 'copy' },
  });
  bundleWidget();
}
