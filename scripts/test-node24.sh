#!/usr/bin/env bash
# Runs with Node 24 the storage-heavy tests through transaction pooling, and the tests of what that Node
# does in another way: SQLite's driver and module hooks. It needs Linux, PostgreSQL and PgBouncer.
set -euo pipefail
cd "$(dirname "$0")/.."
NODE24="$(scripts/get-node.sh 24)"
export PATH="$NODE24/bin:$PATH"

[[ "$(node --version)" == v24.* ]] || { echo "This is not Node 24: $NODE24" >&2 && exit 1; }
echo "Testing on Node $(node --version)"
# A pooler changes how transactions and locks run, and these specs use every kind of both.
node_modules/.bin/jest \
  behaviour/{broadcasts,digests,group-commit,inbox.spec,interleavings,lost-jobs,privacy,search,storage-contract,stored-formats,throttle} \
  --selectProjects pooled
node_modules/.bin/jest storage/sqlite built/{backup,plugin-imports} chaos/full-disk \
  behaviour/{broadcasts,notification-filters,inbox.spec,interleavings,privacy,search,storage-contract,stored-formats} \
  --selectProjects local chaos
