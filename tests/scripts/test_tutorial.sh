#!/usr/bin/env bash
# Runs the tutorial's commands, and checks the files and the numbers that it quotes.
# shellcheck source=tests/scripts/script.sh
source "$(dirname "$0")/script.sh"

page=$root/docs/tutorial.md
blocks() { awk -v kind="$1" '/^```/ { inside = $0 == "```" kind; next } inside' "$page"; }

mkdir build examples
ln -s "$fstefan" build/fstefan
cp -r "$root/examples/tutorial" examples
blocks sh | bash -e >printed 2>warned || { cat warned >&2 && false; }
cd out/tutorial

diff <(blocks csv) <(cat observed.csv wells.csv)
diff <(blocks ini | sort -u) <({ sed 1d disc.ini && cat wells/a.ini && sed -n '/initial/,/density/p' colony.ini; } | sort -u)
holds '.radius | round == 622' disc/summary.json
holds '.area / 100 | round == 10376' guess/summary.json
diff <(grep -o 'warning: [a-z]* [a-z]* [a-z]*' "$work/warned") <(printf 'warning: %s\n' {area,mass}' does not' 'no coarser grid')
holds '.lobe_amplitude > 30' receding/summary.json
holds '.t == 120' prediction/summary.json
grep -Eq '^area +5 +1039[0-4][0-9]{2}\.[0-9]* +(1[5-9]|2[0-4])[0-9]{2}\.' "$work/printed"
quoted=$(grep -F "| \`model." "$page")
[[ $(wc -l <<<"$quoted") == 4 ]]
paste -d '|' <(tail -qn +2 fit/fit.csv joint/fit.csv | tr , '|') - <<<"$quoted" |
  awk -F '|' '{ for (k = 2; k <= 4; ++k) if (!(($(k + 5) / $k - 1) ^ 2 < 0.02 ^ 2)) exit 1 }'
