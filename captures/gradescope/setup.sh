#!/bin/sh
# Gradescope runs this once, to build its image. It expects a copy of lcdscope's repository beside it.
set -eu
apt-get update
apt-get install -y build-essential curl pkg-config libclang-dev libelf-dev libzstd-dev zlib1g-dev
curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal
"$HOME/.cargo/bin/cargo" install --locked --root /usr/local --no-default-features --features sim \
  --path /autograder/source/lcdscope/crates/lcdscope
