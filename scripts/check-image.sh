#!/usr/bin/env bash
# Builds the Dockerfile and sends a notification through the result, with no Docker engine and no
# image registry: Debian and Node 24 stand in for the base image. It takes several minutes, as root
# on Debian, after: apt-get install buildah curl debootstrap jq
set -euo pipefail
cd "$(dirname "$0")/.."
NODE24="$(scripts/get-node.sh 24)"
SCRATCH="${XDG_CACHE_HOME:-$HOME/.cache}/nest-notify"

work="$(mktemp -d)"
pid=
trap '[ -z "$pid" ] || kill -KILL "$pid"; rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker

buildah() {
  command buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"
}

# check WHAT COMMAND...
check() {
  "${@:2}" >/dev/null || { echo "FAILED: $1" >&2 && cat "$work/log" >&2 && exit 1; }
  echo "ok: $1"
}

fails() { ! "$@" 2>/dev/null; }

make_base_image() {
  if [ ! -d "$SCRATCH/debian" ]; then
    debootstrap --variant=minbase bookworm "$work/debian"
    mv "$work/debian" "$SCRATCH/debian"
  fi
  local base root
  base="$(buildah from scratch)"
  root="$(buildah mount "$base")"
  cp -a "$SCRATCH/debian/." "$root"
  cp -R "$NODE24/bin" "$root/usr/local"
  cp -R "$(dirname "$(realpath "$(command -v npm)")")/.." "$root/usr/local/lib/npm"
  ln -s ../lib/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  useradd --root "$root" --uid 1000 --create-home node
  # npm in the build reaches its registry as it does on this machine.
  if [ -n "${NODE_EXTRA_CA_CERTS:-}" ]; then
    cp "$NODE_EXTRA_CA_CERTS" "$root/etc/extra-ca.pem"
    buildah config --env NODE_EXTRA_CA_CERTS=/etc/extra-ca.pem "$base"
  fi
  buildah config --env "npm_config_registry=$(npm config get registry)" \
    --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
  buildah commit --quiet --rm "$base" stand-in
}

# The container shares this machine's network, so it listens on a free loopback port.
inside() {
  buildah run --volume "$work/data:/app/data" \
    --env HOST=127.0.0.1 --env "PORT=${port:-0}" --env SANDBOX=true "$container" -- "$@"
}

start() {
  port=0
  : >"$work/log"
  inside sh -c 'echo "pid $$" && exec "$@"' sh "${command[@]}" >>"$work/log" 2>&1 &
  runner=$!
  for _ in {1..600}; do
    pid="$(sed -n 's/^pid //p' "$work/log")"
    port="$(sed -n 's/.*Listening on http:..127.0.0.1:\([0-9]*\).*/\1/p' "$work/log")"
    [ -z "$port" ] || return 0
    sleep 0.1
  done
  return 1
}

stop() { kill -TERM "$pid" && pid= && wait "$runner"; }

call() {
  curl --silent --show-error --fail-with-body --header "Authorization: Bearer $key" \
    "http://127.0.0.1:$port$1" "${@:2}"
}

make_base_image
buildah build --pull-never --build-arg BASE_IMAGE=localhost/stand-in --tag nest-notify .

container="$(buildah from --pull-never nest-notify)"
root="$(buildah mount "$container")"
config="$(buildah inspect --type image nest-notify | jq .Docker.config)"
mapfile -t command < <(jq -r '.Cmd[]' <<<"$config")
mapfile -t health_check < <(jq -r '.Healthcheck.Test[1:][]' <<<"$config")
# A new Docker volume starts as a copy of the image's folder, owner included.
cp -a "$root/app/data" "$work/data"
touch "$work/log"

check 'it has Node 24' grep '^v24\.' <(inside node --version)
check 'it has no development tools' test -z \
  "$(ls -d "$root"/app/node_modules/{typescript,esbuild,@swc/core,jest} 2>/dev/null)"
check 'it cannot change its own code' fails inside touch /app/dist/main.js
check 'it starts' start
check 'it does not run as root' test "$(stat --format=%u "/proc/$pid")" = 1000
key="$(sed -n 's/^Admin key: //p' "$work/log")"
check 'it prints an admin key' test -n "$key"
check 'the health check passes' inside "${health_check[@]}"
sent="$(call /notify --header 'Prefer: wait=30' \
  --json '{"method": "email", "user": {"email": "ada@example.com"}, "message": "Hello"}')"
check 'it sends a notification' jq -e '.status == "sent"' <<<"$sent"
check 'its command line sends one too' inside env "ADMIN_KEY=$key" \
  nest-notify send --phone +12025550143 --wait 30 Hello
backs_up() { inside nest-notify backup - >"$work/backup.db" && grep -q ada@example.com "$work/backup.db"; }
check 'its command line backs up the running store' backs_up
check 'it exits with 0 on SIGTERM' stop
check 'the health check then fails' fails inside "${health_check[@]}"
check 'it starts again' start
check 'the volume kept the key and the notification' call "/notifications/$(jq -r .id <<<"$sent")"
check 'it stops again' stop
check 'it wrote nothing outside the volume' test -z "$(find "$root" -uid 1000 \
  ! -path "$root/home/node" ! -path "$root/home/node/.bash*" ! -path "$root/home/node/.profile" \
  ! -path "$root/app/data")"
echo "/app takes $(du --summarize --human-readable "$root/app" | cut -f1)"
