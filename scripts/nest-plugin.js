// A compiler plugin for the Nest CLI, which by itself would build only the server. It bundles the
// console and the widget on each compilation. nest-cli.json names it relative to node_modules.
import { bundle } from './bundle.js';

export function before() {
  bundle();
  // The CLI expects a TypeScript transformer. This one leaves each file as it is.
  return () => (sourceFile) => sourceFile;
}
