# Sourced by the other scripts. `environment NAME EXTRAS` makes .venvs/NAME on first use, installs the checkout into it
# again whenever pyproject.toml or EXTRAS changes, and sets $bin to its programs.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

environment() {
    local folder="$root/.venvs/$1" extras=${2:+[$2]} python=${PYTHON:-python3}
    local wanted="$(cksum <"$root/pyproject.toml") $extras $root"
    bin="$folder/bin"
    [ "$(cat "$folder/installed" 2>/dev/null)" = "$wanted" ] && return
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "cdbow needs Python 3.11 or later: set PYTHON to one." >&2
        exit 1
    fi
    echo "Installing into .venvs/$1 ..." >&2
    "$python" -m venv "$folder"
    "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$extras" >&2 </dev/null
    echo "$wanted" >"$folder/installed"
}
