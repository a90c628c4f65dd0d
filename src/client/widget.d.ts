// The build bundles src/widget/element.tsx to widget.js, beside the client's other modules.
export function defineWidget(): void;
