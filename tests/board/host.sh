# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# For a test that runs on the host and boots boards: the top folder, $OUT, and on_board.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
# shellcheck source=tests/board/tap.sh
. tests/board/tap.sh

export VBOARD_BUILT=1

# results NAME: make $OUT an empty folder, by a path that also holds on the board.
results() {
	export OUT=build/board-results/$1
	rm -rf "$OUT"
	mkdir -p "$OUT"
}

# decoded NAME: what capture left, as CSV.
decoded() {
	scripts/board/decode "$OUT/$1.layout" "$OUT/$1.raw"
}

# by_column PROGRAM [FILE]...: awk over CSV files, with $c["NAME"] for a column of the present one.
by_column() {
	awk -F, 'function abs(x) { return x < 0 ? -x : x }
		FNR == 1 { file++; split("", c); for (i = 1; i <= NF; i++) c[$i] = i; next }'"$1" "${@:2}"
}

# on_board VBOARD-OPTION... <SCRIPT: run SCRIPT there, after guest.sh.
on_board() {
	local job

	job=$(mktemp "$OUT/job.XXXXXX")
	{
		echo "export OUT=/host/$OUT"
		echo ". /host/tests/board/guest.sh"
		cat
	} >"$job"
	scripts/vboard "$@" run "$job"
}

# start_board VBOARD-OPTION... <SCRIPT: the same in the background, with iiod at $port and $uri.
# Returns once SCRIPT calls serve_host. That returns when the host calls finish_board.
start_board() {
	port=$((10000 + $$ % 20000))
	while grep -q "$(printf ':%04X ' "$port")" /proc/net/tcp; do
		port=$((port + 1))
	done
	# shellcheck disable=SC2034 # for the tests
	uri=ip:127.0.0.1:$port
	done_file=$PWD/$OUT/done

	on_board --iiod "$port" "$@" <&0 &
	board=$!
	trap 'touch "$done_file"; wait' EXIT
	until [ -e "$OUT/ready" ]; do
		kill -0 "$board" || exit
		sleep 0.2
	done
}

# A board that stops early would take the rest of its checks with it unseen.
finish_board() {
	touch "$done_file"
	check "the board reaches the end of its script" wait "$board"
}
