# shellcheck shell=bash
# What the entry scripts share. Under $keys, each container has a folder that it alone can write.
# shellcheck disable=SC2034  # the scripts that source this use these
keys=${MVA_KEYS:-/keys}
results=${MVA_RESULTS:-/results}

say() { echo "${0##*/}: $*" >&2; }
fail() { say "error: ${*:2}" && exit "$1"; }

# Writes the line $2 to the file $1, so that no reader sees a part of it.
publish() { echo "$2" >"$1.new" && mv "$1.new" "$1"; }

# Empty if the file is not there.
line_of() { cat "$1" 2>/dev/null || true; }

# What an earlier run has left in the folder $1 must not pass for this one's. It takes the place of what was set aside
# before, or with "too" as $2, joins it.
set_aside() {
  [[ -w $1 && -n $(find "$1" -mindepth 1 -maxdepth 1 ! -name previous -print -quit) ]] || return 0
  [[ ${2:-} == too ]] || rm -rf "$1/previous"
  mkdir -p "$1/previous"
  find "$1" -mindepth 1 -maxdepth 1 ! -name previous -exec mv -t "$1/previous" {} +
}

job_digest() { sha256sum <<<"${MVA_JOB:-}"; }
