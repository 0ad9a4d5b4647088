#!/usr/bin/env bash
# Simulates data/example again, with minsum from the PATH, and Python with Biopython.
set -euo pipefail
cd "$(dirname "$0")/example"

minsum simulate --trees 40 --leaves 14 --range 150..900 --seed 7 -o trees.nwk --labels-out lengths.csv
sed -i 's/"//g; 1s/label/length/' lengths.csv

# Ten creatures of legend. The branch lengths are in millions of years.
echo '((((Dragon:25,Wyvern:25):35,(Griffin:40,Phoenix:40):20):25,((Unicorn:15,Pegasus:15):40,Kelpie:55):30):15,((Mermaid:30,Selkie:30):40,Kraken:70):30);' >species.nwk

minsum simulate --within species.nwk --families 1000 --fast 10 --rate 0.002 --seed 7 -o families.tsv

rm -rf orthofinder
minsum simulate --within species.nwk --families 80 --rate 0.003 --seed 7 \
  --proteins --range 80..220 --grow Dragon,Wyvern --fragments 0.008 -o orthofinder
python3 ../unroot.py

# The table of sizes again, as OrthoFinder leaves it.
mkdir -p orthofinder-counts/{Orthogroups,Species_Tree}
cp orthofinder/Species_Tree/* orthofinder-counts/Species_Tree
awk -F'\t' -v OFS='\t' '
  NR == 1 { $1 = "Orthogroup"; print $0, "Total"; next }
  { total = 0; for (i = 2; i <= NF; i++) total += $i; print $0, total }
' families.tsv >orthofinder-counts/Orthogroups/Orthogroups.GeneCount.tsv
