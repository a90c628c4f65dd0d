import { textColorOn } from '../../channels/html/contrast.js';

/**
 * Only logical directions, so that it serves right-to-left languages as it is. Undo stands away from
 * where Unsubscribe was, and ignores taps for a second, so that a double tap does not press it.
 */
export function styleFor(color: string): string {
  return `:root{color-scheme:light dark;--brand:${color};--on-brand:${textColorOn(color)};--line:#8885;--edge:#808080}
*{box-sizing:border-box}
body{font:17px/1.5 system-ui,sans-serif;margin:0;border-top:.35rem solid var(--brand);overflow-wrap:anywhere}
header,main,footer{max-width:32rem;margin:0 auto;padding:0 1.25rem}
header{display:flex;align-items:center;gap:.75rem;padding-top:1.5rem;font-weight:600}
header img{max-height:3rem;max-width:11rem;padding:.25rem;border-radius:.4rem;background:#fff}
main{padding-block:min(6vh,3rem) 3rem}
footer{padding-bottom:2rem;white-space:pre-line}
h1{font-size:1.5rem;line-height:1.25;margin:0}
p{margin:.6rem 0}
a{color:inherit}
fieldset,.subject{min-width:0;margin:1.25rem 0;padding:.9rem 1rem;border:1px solid var(--line);border-radius:.6rem}
fieldset{padding-bottom:.3rem}
legend{float:inline-start;width:100%;padding:0;font-weight:600}
legend+*{clear:both}
fieldset p,.subject p{margin:0}
.aside{font-size:.9rem;opacity:.8}
label{display:flex;align-items:center;justify-content:space-between;gap:1rem;min-height:2.75rem;cursor:pointer}
label+label{border-top:1px solid var(--line)}
input{appearance:none;flex:none;display:flex;width:2.75rem;height:1.6rem;margin:0;padding:.2rem;border:1px solid var(--edge);border-radius:1rem;cursor:inherit}
input::before{content:"";height:100%;aspect-ratio:1;border-radius:50%;background:var(--edge)}
input:checked{justify-content:flex-end;background:var(--brand)}
input:checked::before{background:var(--on-brand)}
.actions{display:flex;flex-wrap:wrap;gap:.75rem;margin:1.25rem 0}
button{font:inherit;padding:.6rem 1.4rem;border:1px solid var(--line);border-radius:.4rem;background:var(--brand);color:var(--on-brand);cursor:pointer}
small{display:block;padding-bottom:.4rem}
.undo{justify-content:flex-end}
.undo button{animation:settle 1s}
@keyframes settle{from,to{pointer-events:none}}
button+button{border-color:var(--edge);background:none;color:inherit}
:focus-visible{outline:2px solid CanvasText;outline-offset:2px}
[role=status]{margin-top:1rem;padding:.6rem 1rem;border-inline-start:.3rem solid #2e9e5b;background:#2e9e5b22}
@media (forced-colors:active){input{appearance:auto}input::before{content:none}}`;
}
