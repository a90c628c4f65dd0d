#!/usr/bin/env bash
# Runs with Node 24 the behaviour suite, on SQLite and on PostgreSQL through transaction pooling, and
# the tests of what that Node does in another way: SQLite's driver and module hooks. It needs Linux,
# PostgreSQL and PgBouncer. Arguments replace those paths, and go to jest.
set -euo pipefail
cd "$(dirname "$0")/.."
NODE24="$(scripts/get-node.sh 24)"
export PATH="$NODE24/bin:$PATH"

[[ "$(node --version)" == v24.* ]] || { echo "This is not Node 24: $NODE24" >&2 && exit 1; }
echo "Testing on Node $(node --version)"
[ $# -gt 0 ] || set -- test/behaviour storage/sqlite built/{backup,plugin-imports} chaos/full-disk
node_modules/.bin/jest "$@" --selectProjects local pooled chaos
