# shellcheck shell=bash
# What the scripts share: the choice of LLVM, and installing the Debian packages that are missing.

# shellcheck disable=SC2034
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Takes a leading `--llvm N`. Sets `llvm`, `cargo_flags` to select it, and `rest` to the other arguments.
# shellcheck disable=SC2034
choose_llvm() {
  llvm=14
  if [[ ${1-} == --llvm ]]; then
    llvm=${2-}
    if [[ ! $llvm =~ ^(14|19|22)$ ]]; then
      echo "error: --llvm takes 14, 19 or 22" >&2
      exit 2
    fi
    shift 2
  fi
  cargo_flags=(--locked --no-default-features --features "llvm$llvm")
  rest=("$@")
}

as_root() {
  if [[ $(id -u) == 0 ]]; then "$@"; else sudo "$@"; fi
}

# Takes NAME or NAME:ARCHITECTURE. A bare name means this machine's architecture, so it does not
# count as installed if only another architecture's package is.
is_installed() {
  local name=${1%:*} architecture listing
  architecture=$(dpkg --print-architecture)
  [[ $1 != *:* ]] || architecture=${1#*:}
  listing=$(dpkg-query --show --showformat='${Architecture} ${db:Status-Status}\n' "$name" 2>/dev/null) || return 1
  grep --quiet --line-regexp --extended-regexp "($architecture|all) installed" <<<"$listing"
}

install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "note: there is no apt-get here; if the build fails, install your system's $*" >&2
    return
  fi
  local package missing=()
  for package; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  # Standard input and output belong to the program that is run afterwards.
  as_root apt-get update -qq </dev/null >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

set_up() {
  local packages=(g++ "clang-$llvm" "llvm-$llvm-dev" libgmp-dev libncurses-dev libzstd-dev zlib1g-dev)
  # These put clang, llvm-as and lli on the PATH without a version in their names.
  [[ $llvm != 14 ]] || packages+=(clang llvm)
  install_packages "${packages[@]}"
}

# Installs what linking for the other architecture needs, and an emulator to run the result.
set_up_cross() {
  local foreign=arm64
  [[ $(uname -m) != aarch64 ]] || foreign=amd64
  if command -v dpkg >/dev/null && [[ $(dpkg --print-foreign-architectures) != *$foreign* ]]; then
    as_root dpkg --add-architecture "$foreign"
  fi
  install_packages "lld-$llvm" "libc6-dev-$foreign-cross" "libgcc-12-dev-$foreign-cross" "libgmp-dev:$foreign" qemu-user
}

# Rust's usual Windows target needs a DLL that Windows 7 and Debian 12's Wine lack.
# shellcheck disable=SC2034
windows=x86_64-win7-windows-gnu

# Installs Debian's Rust and any further packages, and makes it the compiler from here on.
# It comes with the source of the standard library, so it can build for any target.
use_debian_rust() {
  install_packages rustc-web cargo-web rust-web-src "$@"
  export RUSTC=/usr/bin/rustc
}

# Usage: cross_cargo SUBCOMMAND TARGET ARGUMENT...
# After use_debian_rust, this runs cargo for another system, without LLVM, in target/cross.
# It builds the standard library's `test` crate even when that is not needed, since a change in
# the list of -Zbuild-std would compile everything again.
cross_cargo() {
  RUSTC_BOOTSTRAP=1 /usr/bin/cargo "$1" -Zbuild-std=std,test --target "$2" --target-dir target/cross \
    --locked --release --no-default-features "${@:3}"
}
