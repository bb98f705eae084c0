#!/bin/bash
# Rahman and Mesev's drought study: each year against the next, on one tasseled cap.
# Usage, in a GRASS session: three_years.sh GROUP GROUP GROUP...
# Each group holds one year's reflectance. Writes axes.csv, and a table for each pair.
set -euo pipefail

if (($# < 2)); then
    echo "Usage: $0 GROUP GROUP GROUP..." >&2
    exit 2
fi

axes=save=axes.csv # derived from the first pair, then loaded for the others
while (($# >= 2)); do
    pair="${1%@*}_${2%@*}"
    i.change.detect -r before="$1" after="$2" method=cva scheme=bgw "$axes" stat_threshold=0.5 \
        output="change_$pair" level="level_$pair" cosines="cosine_$pair"
    r.change.report input="change_$pair" level="level_$pair" format=csv output="$pair.csv"
    axes=coefficients=axes.csv
    shift
done
