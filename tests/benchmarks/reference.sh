# shellcheck shell=bash
# reference_rate CASE: the slope of the reference's log amplitude over 0.1 <= t <= 1, by Simpson's rule.
reference_rate() {
  awk -F, -v name="$1" '$1 == name && $2 >= 0.1 && $2 <= 1 {
    weight = (k == 0 || k == 18) ? 1 : (k % 2 ? 4 : 2); ++k
    sum += weight * 0.05 / 3 * ($2 - 0.55) * log($4 - $3) } END { printf "%.12g", 12 * sum / 0.729 }' \
    "$(dirname "${BASH_SOURCE[0]}")/../data/planar_front.csv"
}
