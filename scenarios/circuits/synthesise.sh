#!/bin/sh
# Synthesises the example circuits into FOLDER (default: this folder). The committed netlists come from Yosys 0.23.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
folder=$(cd "${1:-$here}" && pwd)
blif=$(mktemp)
trap 'rm -f "$blif"' EXIT
cd "$here"

# Takes the top module, its sources, the netlist to write, and what that is.
synthesise() {
  yosys -q -p "read_verilog -sv $2; synth -top $1 -nofsm -noabc; script gates.ys; flatten; write_blif -icells -conn $blif"
  {
    echo "# $4. synthesise.sh makes this file from rtl/."
    awk -f blif-to-bench.awk "$blif" "$blif"
  } >"$folder/$3"
}

synthesise ecu 'rtl/*.v' ecu.bench 'The example design'
mkdir -p "$folder/blocks"
for block in brake knock tachometer; do
  synthesise $block 'rtl/*.v blocks/brake.v' blocks/$block.bench 'An example block'
done
