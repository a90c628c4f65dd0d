#!/usr/bin/env bash
# Runs the behaviour suite on both engines with Node 24, in a copy of the checkout. It needs Linux,
# a C++ compiler and PostgreSQL. Arguments replace the suite's path, and go to jest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/node24.sh
export PATH="$NODE24/bin:$PATH"
[[ "$(node --version)" == v24.* ]]

# The checkout's own better-sqlite3 is compiled for another Node, and stays as it is.
sqlite="$SCRATCH/node24/sqlite-$(node -p 'require("better-sqlite3/package.json").version')"
if [ ! -f "$sqlite/build/Release/better_sqlite3.node" ]; then
  rm -rf "$sqlite"
  cp -R node_modules/better-sqlite3 "$sqlite"
  # Unoptimised, it compiles several times faster.
  CFLAGS=-O0 CXXFLAGS=-O0 npm_config_nodedir="$NODE24" npm run --prefix "$sqlite" build-release >&2
fi

copy="$(mktemp -d)"
trap 'rm -rf "$copy"' EXIT
tar --create --anchored --exclude={./.git,./.env,./data,./node_modules/better-sqlite3} . |
  tar --extract --directory "$copy"
cp -R "$sqlite" "$copy/node_modules/better-sqlite3"

cd "$copy"
echo "Testing on Node $(node --version)"
node_modules/.bin/jest "${@:-test/behaviour}" --selectProjects local postgres
