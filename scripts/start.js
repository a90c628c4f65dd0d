// Not a `prestart` script, which npm leaves out where install scripts are off.
import './ready.js';

await import('../dist/main.js');
