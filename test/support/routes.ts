/** From the router itself, so that a new route is covered from its first day. */
export function routesOf(app) {
  const tree = app.getHttpAdapter().getInstance().printRoutes({ commonPrefix: false });
  const parents = [];
  return [...tree.matchAll(/^(.*?)[├└]── (\S+)(?: \((.*)\))?$/gm)].flatMap((line) => {
    const [, indent, part, methods = ''] = line;
    parents.splice(indent.length / 4, Infinity, part);
    const path = parents.join('');
    return (methods.match(/GET|POST|PUT|PATCH|DELETE/g) ?? []).map((method) => ({ method, path }));
  });
}
