// The entry of the script that the service serves.
import { defineWidget } from './element.js';

/**
 * The default URL is the service that served this script. An ES module has no `currentScript`, and
 * falls back to the page's own site.
 */
const script = document.currentScript?.getAttribute('src');
defineWidget(script ? new URL('..', new URL(script, document.baseURI)).href : undefined);
