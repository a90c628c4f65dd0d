# Sourced by the checks that need the image's Node version. Sets SCRATCH, a folder that is kept
# between runs, and NODE24, which holds bin/node.
SCRATCH="${XDG_CACHE_HOME:-$HOME/.cache}/nest-notify"
NODE24="$SCRATCH/node24/node_modules/node/node_modules/node-linux-$(node -p process.arch)"

if [ ! -x "$NODE24/bin/node" ]; then
  rm -rf "$SCRATCH/node24"
  mkdir -p "$SCRATCH/node24"
  echo '{ "allowScripts": { "node": true } }' >"$SCRATCH/node24/package.json"
  (cd "$SCRATCH/node24" && npm install node@24)
fi
