# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the root of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(g++ cmake ninja-build pkg-config libarchive-dev libboost-context-dev libcxxopts-dev libfmt-dev libgmock-dev
  libgmp-dev libgtest-dev libhwy-dev liblbfgs-dev libpugixml-dev libre2-dev libsimdjson-dev libsqlite3-dev libxxhash-dev libzstd-dev
  libutfcpp-dev nlohmann-json3-dev python3 zlib1g-dev)
[[ $(uname -m) != x86_64 ]] || build_packages+=(libxbyak-dev)

# Installs those of the Debian packages that are missing. Elsewhere, CMake says what it cannot find.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local generator=(-G Ninja)
  install_packages "${build_packages[@]}"
  [[ ! -e $1/CMakeCache.txt ]] || generator=()
  cmake -S . -B "$1" "${generator[@]}" "${@:2}" >&2
}

# preset NAME: configures build-NAME from CMakePresets.json.
preset() {
  install_packages "${build_packages[@]}"
  cmake --preset "$1" >&2
}

# build FOLDER [TARGET...]
build() {
  install_packages "${build_packages[@]}" # a folder may have been configured before one of them was needed
  [[ -e $1/build.ninja || -e $1/Makefile ]] || configure "$1"
  cmake --build "$1" -j "$(nproc)" ${2:+--target "${@:2}"} >&2
}

# python_tools PIP_PACKAGE...: puts a virtual environment that has them first on the PATH.
python_tools() {
  local folder=$PWD/build-tools
  install_packages python3-venv
  [[ -x $folder/bin/pip ]] || /usr/bin/python3 -m venv "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
  PATH=$folder/bin:$PATH
}

# configure_with_python FOLDER [CMAKE_OPTION...]: with the Python package, which then lies in FOLDER/python.
configure_with_python() (
  install_packages python3-dev
  python_tools nanobind==3.1.0
  configure "$@" -DDORIC_PYTHON=ON -DPython_EXECUTABLE="$(command -v python)"
)
