#!/usr/bin/env bash
# Lints the Python examples, and runs each against the Rust programs through a noisy channel.
set -euo pipefail
source "$(dirname "$0")/roles.bash"
export PYTHONDONTWRITEBYTECODE=1
examples=examples/python

ruff check --no-cache $examples
ruff format --no-cache --check $examples
mypy --strict --cache-dir "$work/mypy" $examples

seq 2000 >"$work/sent"
rust_sender=("$bin/sender" "$work/sent" --arq stop-and-wait)
python_sender=(python3 "$examples/sender.py" "$work/sent" --timeout 0.05)
rust_receiver=("$bin/receiver" --once --out "$work/out")
python_receiver=(python3 "$examples/receiver.py" "$work/out/sent")
# The rules make sure of a NAK, a timeout and a duplicate, whatever the noise does.
line=(--seed 1 --ber 2e-4 --slip 1e-4 --loss 0.02 --duplicate 0.02
    --fault 'flip data 2-4 bit 6' --fault 'drop ack 5-7' --fault 'drop verdict 1')

# transfer SENDER RECEIVER: the arguments name two of the commands above.
transfer() {
    local -n sender=$1 receiver=$2
    rm -rf "$work/out" && mkdir "$work/out"
    listen receiver "${receiver[@]}"
    listen channel "$bin/channel" --once --to "$port" "${line[@]}"
    timeout 120 "${sender[@]}" --to "$port" 2>"$work/sender.log"
    finish
    cmp "$work/sent" "$work/out/sent"
    grep -q NAK "$work/sender.log"
    grep -q 'DATA.*duplicate' "$work/receiver.log"
    echo "$1 to $2: intact"
}

transfer python_sender rust_receiver
transfer rust_sender python_receiver
transfer python_sender python_receiver
