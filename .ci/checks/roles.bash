# Sourced by the checks that run the programs together. Everything happens in a scratch folder.

bin=${LINKLAB_BIN:-${CARGO_TARGET_DIR:-target}/release}
work=$(mktemp -d)
listeners=()

clean_up() {
    local status=$?
    if ((status != 0)); then tail -n 20 "$work"/*.log >&2 || true; fi
    kill "${listeners[@]}" 2>/dev/null || true
    rm -rf "$work"
}
trap clean_up EXIT

# listen NAME COMMAND...: starts a listener on a free port, and sets $port.
listen() {
    local log=$work/$1.log
    : >"$log"
    timeout 120 "${@:2}" --listen 0 2>>"$log" &
    listeners+=($!)
    until port=$(sed -n 's/^listening on .*://p' "$log") && [[ $port ]]; do
        kill -0 $!
        sleep 0.05
    done
}

# Waits for the listeners, and fails unless each ended well.
finish() {
    for pid in "${listeners[@]}"; do wait "$pid"; done
    listeners=()
}
