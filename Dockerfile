ARG BASE_IMAGE=docker.io/library/node:24-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
COPY scripts/package.json scripts/
RUN npm ci --omit=dev --ignore-scripts --no-audit
COPY . .
# With their workspace gone, the build's own tools are pruned too.
RUN node scripts/build.js \
  && rm -r scripts \
  && npm prune --omit=dev --omit=optional --ignore-scripts --no-audit

FROM ${BASE_IMAGE}
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000
WORKDIR /app
# The code belongs to root. The service writes to /app/data and nowhere else.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
RUN ln --symbolic /app/dist/cli/main.js /usr/local/bin/nest-notify \
  && install --directory --owner=1000 --group=1000 --mode=700 data
VOLUME /app/data
# The base image's `node` user, by number so that Kubernetes can tell it is not root.
USER 1000:1000
EXPOSE 3000
# `agent: false` keeps the check away from a proxy.
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s \
  CMD ["node", "-e", "http.get(`http://127.0.0.1:${process.env.PORT}/health/ready`, { agent: false }, ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1))"]
CMD ["node", "/app/dist/main.js"]
