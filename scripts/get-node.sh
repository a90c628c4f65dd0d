#!/usr/bin/env bash
# Prints the folder that holds bin/node of the given version, which is fetched once and then kept.
set -euo pipefail
package="node-linux-$(node -p process.arch)"
folder="${XDG_CACHE_HOME:-$HOME/.cache}/nest-notify/node-$1"

if [ ! -x "$folder/node_modules/$package/bin/node" ]; then
  npm install --prefix "$folder" --ignore-scripts "$package@$1" >&2
fi
echo "$folder/node_modules/$package"
