# Sourced by the other scripts: installs what they need, and says so.
# shellcheck shell=bash

# shellcheck disable=SC2034  # each script uses its own part of these lists
{
  LIVE_PACKAGES=(build-essential pkg-config libclang-dev libsigrok-dev libsigrokdecode-dev sigrok-cli)
  TEST_PACKAGES=(iverilog ghdl ngspice gcc-avr avr-libc binutils-avr avra arduino-builder arduino-core-avr simavr sdcc sdcc-ucsim gputils gpsim procps libusb-1.0-0-dev libserialport-dev)
  WEB_PACKAGES=(rustc-web cargo-web rust-web-src)
  AVR_PACKAGES=(gcc-avr avr-libc binutils-avr rustc-web cargo-web rust-web-src rust-web-clippy)
}

need_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed for you. You need the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt-get: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_rust() {
  command -v cargo >/dev/null || PATH=$HOME/.cargo/bin:$PATH
  if ! command -v cargo >/dev/null; then
    echo "Rust 1.95 or later is needed. Install it from https://rustup.rs and run this again." >&2
    exit 2
  fi
}

# Debian has no actionlint. conda-forge has.
need_actionlint() {
  local prefix=${CARGO_TARGET_DIR:-$PWD/target}/actionlint
  PATH=$PATH:$prefix/bin
  command -v actionlint >/dev/null && return
  if ! command -v micromamba >/dev/null; then
    echo "actionlint is needed. Install it, or install micromamba to have it fetched, and run this again." >&2
    exit 2
  fi
  echo "Installing with micromamba: actionlint" >&2
  micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge actionlint >/dev/null
}

need_cargo_tool() {
  command -v "$1" >/dev/null && return
  echo "Installing with cargo: $1" >&2
  cargo install --quiet --locked "$1"
}
