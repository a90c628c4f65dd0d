export const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736';
export const CALLER_SPAN_ID = '00f067aa0ba902b7';
export const TRACED = { traceparent: `00-${TRACE_ID}-${CALLER_SPAN_ID}-01` };

/** Each span as the names on its way down from the root. `?` is a parent that never came. */
export function pathsOf(spans) {
  const pathOf = ({ name, traceId, parentSpanId }) => {
    if (!parentSpanId) return name;
    if (traceId === TRACE_ID && parentSpanId === CALLER_SPAN_ID) return `caller > ${name}`;
    const parent = spans.find((span) => span.traceId === traceId && span.spanId === parentSpanId);
    return `${parent ? pathOf(parent) : '?'} > ${name}`;
  };
  return spans.map(pathOf).sort();
}
