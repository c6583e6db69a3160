# shellcheck shell=bash
# Sourced by the other scripts: `prepare [EXTRA]` leaves this checkout installed in $root/.venv,
# with the versions of constraints.txt.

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

install_tested() {
  local python
  python=$(find_python)
  # An environment does not survive a move of its folder.
  if ! "$venv/bin/pip" --version >/dev/null 2>&1; then
    "$python" -m venv --clear "$venv" >&2
  fi
  (cd "$root" && "$venv/bin/pip" install --quiet --constraint constraints.txt "$@") >&2
}

prepare() {
  local extra=${1:-}
  local stamp=$venv/installed${extra:+-$extra} wanted
  wanted="$root $(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum)"
  if [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
    return
  fi
  echo "Setting up $venv. This takes a minute or two, once." >&2
  install_tested --editable ".${extra:+[$extra]}"
  "$venv/bin/python" -m compileall -q "$root/parallel_ea" >&2
  echo "$wanted" | tee "$venv/installed" >"$stamp"
}

# Without `prepare`, which fails while constraints.txt lags behind pyproject.toml.
run_uv() {
  [ -x "$venv/bin/uv" ] || install_tested uv
  "$venv/bin/uv" --quiet "$@"
}

# With the pytest on the PATH. Tests that start servers take turns, and the quick ones do not.
run_tests() {
  [[ " $* " == *" --all "* ]] || set -- -n auto --maxprocesses 4 --dist loadfile "$@"
  pytest "$@"
}
