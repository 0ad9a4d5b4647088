#!/usr/bin/env bash
# Simulates data/example again, with minsum from the PATH.
set -euo pipefail
cd "$(dirname "$0")/example"

minsum simulate --trees 40 --leaves 14 --range 150..900 --seed 7 -o trees.nwk --labels-out lengths.csv
sed -i 's/"//g; 1s/label/length/' lengths.csv

# The per-tree table of one tree, turned into the layout of CAFE.
minsum simulate --trees 1 --leaves 8 --traits 300 --range 0..12 --seed 7 -o species.nwk --labels-out - |
  tr -d '"' | sed '1s/leaf/Family ID/; 1s/trait/family/g' |
  awk -F, '{ for (i = 2; i <= NF; i++) row[i] = row[i] (NR > 1 ? "\t" : "") $i } END { for (i = 2; i in row; i++) print row[i] }' >families.tsv
sed -i 's/^tree1: //' species.nwk
