# docker compose up              one process on SQLite, at http://127.0.0.1:3000
# docker compose up api worker   the `cluster` profile: PostgreSQL, with API replicas on 3100-3109
#
# Both print an admin key at their first start. docs/deploying.md has the rest.

x-service: &service
  build: .
  init: true
  restart: unless-stopped
  # A send in progress may take SEND_TIMEOUT_MS (30 s) at each provider. This covers three.
  stop_grace_period: 2m
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  # The service reads .env, and the key files and plugins it names, from this folder, just as it
  # does under `npm start`.
  working_dir: /config

# These win over .env.
x-environment: &environment
  HOST: 0.0.0.0
  PORT: '3000'
  # Outside production, a channel with no provider goes to the sandbox.
  NODE_ENV: ${NODE_ENV:-development}

x-cluster-environment: &cluster-environment
  <<: *environment
  DATABASE_URL: postgres://notify@postgres/notify
  PGPASSWORD: ${POSTGRES_PASSWORD:-notify}

x-replica: &replica
  <<: *service
  profiles: [cluster]
  volumes: ['.:/config:ro']
  deploy: { replicas: 2 }
  depends_on:
    postgres: { condition: service_healthy }

services:
  notify:
    <<: *service
    environment:
      <<: *environment
      ROLE: all
      DATABASE_URL: ${DATABASE_URL:-}
      DATABASE_URL_FILE: ${DATABASE_URL_FILE:-}
      DATABASE_DEFAULT_URL: sqlite:/app/data/notify.db
    ports: ['${PUBLISH_ADDRESS:-127.0.0.1}:${PORT:-3000}:3000']
    volumes: ['.:/config:ro', 'data:/app/data']

  api:
    <<: *replica
    environment:
      <<: *cluster-environment
      ROLE: api
    # Each replica takes one port of the range. Other containers call http://api:3000.
    ports: ['${PUBLISH_ADDRESS:-127.0.0.1}:3100-3109:3000']

  worker:
    <<: *replica
    environment:
      <<: *cluster-environment
      ROLE: worker

  postgres:
    image: postgres:17
    profiles: [cluster]
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: notify
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-notify}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, as the socket already answers while the first start is still setting up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=notify]
      interval: 2s
      retries: 30

volumes:
  data:
  postgres:
