#!/usr/bin/env bash
# Runs the tutorial's commands, and checks the files and the numbers that it quotes.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/support/script.sh"

page=$root/docs/tutorial.md
blocks() { awk -v kind="$1" '/^```/ { inside = $0 == "```" kind; next } inside' "$page"; }

mkdir build examples
ln -s "$fstefan" build/fstefan
cp -r "$root/examples/tutorial" examples
blocks sh | bash -e >printed
cd out/tutorial

diff <(blocks csv) observed.csv
diff <(blocks ini | sort -u) <({ sed 1d disc.ini && sed -n '/initial/,/density/p' colony.ini; } | sort -u)
holds '.radius | round == 622' disc/summary.json
holds '.lobe_amplitude > 30' receding/summary.json
holds '.t == 120' prediction/summary.json
grep -Eq '^area +5 +1039[0-4][0-9]{2}\.[0-9]* +(1[5-9]|2[0-4])[0-9]{2}\.' "$work/printed"
while IFS=, read -r key value low high; do
  quoted=$(grep -F "| \`$key\` |" "$page")
  awk -F '|' -v found="$value $low $high" '{ split(found, own, " ")
    for (k = 1; k <= 3; ++k) if (($(k + 2) / own[k] - 1) ^ 2 > 0.02 ^ 2) exit 1 }' <<<"$quoted"
done < <(sed 1d fit/fit.csv)
[[ $(wc -l <fit/fit.csv) == 3 ]]
