import { readFileSync, writeFileSync } from 'node:fs';
import { envExample, withReference } from './settings-reference.js';

writeFileSync('.env.example', envExample());
writeFileSync('docs/settings.md', withReference(readFileSync('docs/settings.md', 'utf8')));
