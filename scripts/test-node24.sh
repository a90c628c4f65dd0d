#!/usr/bin/env bash
# Runs the behaviour suite on both engines with Node 24. It needs Linux and PostgreSQL. Arguments
# replace the suite's path, and go to jest.
set -euo pipefail
cd "$(dirname "$0")/.."
NODE24="$(scripts/get-node.sh 24)"
export PATH="$NODE24/bin:$PATH"

[[ "$(node --version)" == v24.* ]] || { echo "This is not Node 24: $NODE24" >&2 && exit 1; }
echo "Testing on Node $(node --version)"
node_modules/.bin/jest "${@:-test/behaviour}" --selectProjects local postgres
