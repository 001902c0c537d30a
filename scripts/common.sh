# Sourced by the steps in tests.d and lint.d, from the repository's root. They name themselves in `steps`.

mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)

skip() {
    if [ -n "${CI:-}" ]; then
        echo "error: $steps cannot run: $1" >&2
        exit 1
    fi
    echo "SKIPPED $steps: $1" >&2
    exit 0
}

# Sets `python` to that of a virtual environment with this name and these requirements, which it makes if need be.
use_python() {
    local folder=$target/venv-$1
    python=$folder/bin/python
    cmp -s "$2" "$folder/requirements.txt" && "$python" -c "" && return
    python3 -m venv --clear "$folder" || skip "python3 with its venv module is needed"
    "$python" -m pip install --quiet --disable-pip-version-check -r "$2" || skip "pip could not install $2"
    cp "$2" "$folder/requirements.txt"
}

# Builds $target/debug/allocade as the Rust tests do. With other features, the engine would be compiled once more.
build_command() {
    cargo test --quiet --workspace --locked --no-run
}
