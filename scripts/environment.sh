# shellcheck shell=bash
# Sourced by the other scripts: `prepare [EXTRA]` leaves this checkout installed in $root/.venv.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

find_python() {
  local name
  for name in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$name"
      return
    fi
  done
  echo "parallel-ea needs Python 3.11 or later. Install it, or name it in \$PYTHON." >&2
  return 1
}

prepare() {
  local extra=${1:-} python
  local stamp=$venv/installed${extra:+-$extra} wanted
  wanted="$root $(cksum <"$root/pyproject.toml")"
  if [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
    return
  fi
  echo "Setting up $venv. This takes a minute or two, once." >&2
  python=$(find_python)
  # An environment does not survive a move of its folder.
  if ! "$venv/bin/pip" --version >/dev/null 2>&1; then
    "$python" -m venv --clear "$venv" >&2
  fi
  (cd "$root" && "$venv/bin/pip" install --quiet --editable ".${extra:+[$extra]}") >&2
  "$venv/bin/python" -m compileall -q "$root/parallel_ea" >&2
  echo "$wanted" | tee "$venv/installed" >"$stamp"
}
