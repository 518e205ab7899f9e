#!/bin/sh
# Synthesises rtl/ into FOLDER/ecu.bench (default: this folder). The committed netlist comes from Yosys 0.23.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
folder=$(cd "${1:-$here}" && pwd)
blif=$(mktemp)
trap 'rm -f "$blif"' EXIT
cd "$here"

yosys -q -s ecu.ys -p "flatten; write_blif -icells -conn $blif"
{
  echo '# The example design. synthesise.sh makes this file from rtl/.'
  awk -f blif-to-bench.awk "$blif" "$blif"
} >"$folder/ecu.bench"
