#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Build the C program in scripts/NAME and print the directory that holds it.
# Usage: build-program.sh emulator|cfactl|bench

# shellcheck source=scripts/vm/lib.sh
. "$(dirname "$0")/lib.sh"

dir=$build/${1:?usage: ${0##*/} emulator|cfactl|bench}
lock "$dir.lock"
mkdir -p "$dir"
make -s -j"$(nproc)" -C "$top/scripts/$1" O="$dir" >&2
echo "$dir"
