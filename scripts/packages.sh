# shellcheck shell=bash
# The Debian 12 packages that the project needs, and the one way in which the scripts install them.
# shellcheck disable=SC2034  # the scripts that source this use the lists

build_packages=(g++ cmake ninja-build libopenmpi-dev openmpi-bin libboost-serialization-dev libboost-iostreams-dev
  libdeflate-dev libtbb-dev libhwy-dev librandom123-dev libfmt-dev libcli11-dev libyaml-cpp-dev libyaml-dev
  libcadical-dev libssl-dev
  libpugixml-dev nlohmann-json3-dev libmetis-dev coinor-libclp-dev)
test_packages=(libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev libboost-context-dev python3-dev python3-venv
  toulbar2 chromium iproute2 openssh-server openssh-client docker-compose time openssl)
lint_packages=(clang-format clang-tidy shellcheck git)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu; make sure that the equivalents of these are installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# A minimal Debian 12 in the folder $1, with the packages that follow. It installs as this machine does.
bootstrap_debian() {
  local mirror included="${*:2}"
  # shellcheck disable=SC2016  # the field is apt's
  mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' | sed -n 1p)}
  debootstrap --variant=minbase ${included:+"--include=${included// /,}"} bookworm "$1" ${mirror:+"$mirror"} >/dev/null
}

# The one whose headers python3-dev has.
system_python() {
  command -v /usr/bin/python3 || command -v python3
}

# Makes build/venv, with what the Python tests and checks need.
make_venv() {
  local wanted=tests/python/requirements.txt
  ! cmp -s "$wanted" build/venv/requirements.txt || return 0
  "$(system_python)" -m venv build/venv
  build/venv/bin/pip install -q --no-compile --disable-pip-version-check -r "$wanted" >&2
  cp "$wanted" build/venv
}

# Debian has only docker-compose 1.29. Where conda-forge can be had, the tests read the compose files with its one too.
fetch_compose() {
  [[ ! -x build/compose/bin/docker-compose ]] && command -v micromamba >/dev/null || return 0
  micromamba create -q -y -p "$PWD/build/compose" -c conda-forge docker-compose >&2 ||
    echo "The current Compose could not be installed, so only 1.29 reads the files." >&2
}

# A compiler takes up to 1.5 GB, so cores alone would overrun a small machine with many.
build_jobs() {
  awk -v cores="$(nproc)" '/MemAvailable/ { n = int($2 / 1500000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}
