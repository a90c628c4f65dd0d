// Bundles the inbox widget twice: as the script that the service serves, and as the module that
// React's <Inbox> imports, so that a React app loads no script from the service.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { minifySync } from '@swc/core';
import { buildSync, transformSync } from 'esbuild';

const OUTPUTS = [
  { entry: 'src/widget/main.ts', file: 'dist/inbox/widget.js', format: 'iife' },
  { entry: 'src/widget/element.tsx', file: 'dist/client/widget.js', format: 'esm' },
];

// The widget must stay under 15 kB gzipped. Calling Preact's `h` in place of its JSX runtime,
// assigning class fields, and minifying with swc in place of esbuild each save bytes towards that.
const SMALLEST = {
  tsconfigRaw: { compilerOptions: { alwaysStrict: true, useDefineForClassFields: false } },
  jsxFactory: 'h',
  jsxFragment: 'Fragment',
  inject: ['preact'],
};

export function bundleWidget() {
  const source = readFileSync('src/widget/widget.css', 'utf8');
  const css = transformSync(source, { loader: 'css', minify: true }).code;
  for (const { entry, file, format } of OUTPUTS) {
    const { outputFiles } = buildSync({
      ...SMALLEST,
      entryPoints: [entry],
      define: { WIDGET_CSS: JSON.stringify(css) },
      format,
      bundle: true,
      write: false,
      target: 'es2022',
      logLevel: 'warning',
    });
    const { code } = minifySync(outputFiles[0].text, {
      module: format === 'esm',
      ecma: 2022,
      compress: { passes: 3 },
      mangle: true,
      // A page in another encoding would misread the script's other characters.
      format: { asciiOnly: true },
    });
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
}
