# shellcheck shell=bash
# What the scripts share: installing Debian packages, and building.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake make ninja-build gnuplot-nox libboost-dev libcli11-dev libcpp-httplib-dev libeigen3-dev
  libexpat1-dev libfmt-dev libhwy-dev libmd-dev libnlopt-dev libopenmpi-dev librandom123-dev libspectra-dev
  libsuitesparse-dev libsundials-dev libxxhash-dev libyaml-cpp-dev libzip-dev nlohmann-json3-dev openmpi-bin pkgconf)
[[ $(uname -m) != x86_64 ]] || build_packages+=(libxbyak-dev)
python_packages=(pybind11-dev python3-dev python3-numpy python3-pandas python3-pip python3-venv)
r_packages=(r-base-dev r-cran-cpp11 r-cran-png)
# shellcheck disable=SC2034 # For the scripts that test.
test_packages=("${python_packages[@]}" "${r_packages[@]}" chromium chromium-driver fonts-liberation git
  python3-selenium libgtest-dev libgmock-dev librapidcheck-dev
  python3-jsonschema python3-pytest python3-scipy python3-xarray python3-yaml r-cran-jsonlite r-cran-knitr r-cran-testthat
  r-cran-desolve r-cran-zoo tzdata)

# need PACKAGE... installs those that are missing.
need() {
  local package missing=() sudo=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so these packages are taken to be installed: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# build FOLDER [CMAKE_OPTION...] configures and builds. Its output goes to standard error.
build() {
  local folder=$root/$1 generator=(-G Ninja)
  shift
  need "${build_packages[@]}"
  [[ -f $folder/CMakeCache.txt ]] && generator=()
  if (($#)) || [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
    cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2
  fi
  cmake --build "$folder" --parallel "$(nproc)" "${build_targets[@]}" >&2
}
build_targets=()
