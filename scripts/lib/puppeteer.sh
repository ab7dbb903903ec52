# Sourced by the scripts that drive a browser, after packages.sh.
# shellcheck shell=bash

# Installs the versions in the lock file, outside the source tree, and tells Node.js where they are.
need_puppeteer() {
  local pinned=crates/lcdscope-web/tests prefix=${CARGO_TARGET_DIR:-$PWD/target}/puppeteer
  need_packages chromium firefox-esr nodejs
  command -v npm >/dev/null || need_packages npm
  export NODE_PATH=$prefix/node_modules
  cmp --silent "$pinned/package-lock.json" "$prefix/installed.json" && return
  echo "Installing with npm: the packages in $pinned/package.json" >&2
  mkdir -p "$prefix"
  cp "$pinned"/package{,-lock}.json "$prefix"
  npm ci --prefix "$prefix" --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  cp "$pinned/package-lock.json" "$prefix/installed.json"
}
