#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Copy the driver, its KUnit suites, its binding and its documents into a kernel source tree, and
# hook them into the build. Running it again brings the copy up to date.
# Usage: graft.sh KERNEL_TREE

tree=$(realpath -m "${1:?usage: ${0##*/} KERNEL_TREE}")

# shellcheck source=scripts/package/lib.sh
. "$(dirname "$0")/lib.sh"

auxdisplay=$tree/drivers/auxdisplay
[ -f "$auxdisplay/Kconfig" ] || die "$tree is not a kernel source tree"

# copy FROM TO: the sources under one directory of ours, to a directory of the tree.
copy() {
	mkdir -p "$tree/$2"
	scripts/package/list-sources.sh "$1" | sed "s|^$1/||" |
		(cd "$1" && xargs -r cp --parents --remove-destination -t "$tree/$2")
}

# add_to_index PAGE: list a page at the end of the first table of contents beside or above it.
add_to_index() {
	local dir=${1%/*} entry
	until [ -f "$dir/index.rst" ]; do dir=${dir%/*}; done
	entry=${1#"$dir"/}
	entry=${entry%.rst}
	grep -qxE "\s+$entry" "$dir/index.rst" && return
	awk -v entry="$entry" '
		state == 0 && /^\.\. toctree::/ { state = 1 }
		state == 1 && match($0, /^[ \t]+[^ \t:]/) {
			state = 2
			line = substr($0, 1, RLENGTH - 1) entry
		}
		state == 2 && /^[ \t]*$/ { print line; state = 3 }
		{ print }
		END { if (state == 2) print line }' "$dir/index.rst" >"$scratch/index"
	cp --remove-destination "$scratch/index" "$dir/index.rst"
}

rm -rf "$auxdisplay/crystalfontz"
copy drivers drivers
copy include include
copy kunit drivers/auxdisplay/crystalfontz/kunit
copy Documentation Documentation
find dt-bindings -name '*.yaml' \
	-exec install -Dm644 -t "$tree/Documentation/devicetree/bindings/auxdisplay" {} +
find dt-bindings -name '*.h' -exec install -Dm644 -t "$tree/include/dt-bindings/auxdisplay" {} +

find Documentation -name '*.rst' ! -name index.rst | sort | while read -r page; do
	add_to_index "$tree/$page"
done

# sed -i replaces the file, so a tree made of links to another leaves that one alone.
grep -q crystalfontz/ "$auxdisplay/Kconfig" ||
	sed -i '/^endif # AUXDISPLAY/i source "drivers/auxdisplay/crystalfontz/Kconfig"\n' \
		"$auxdisplay/Kconfig"
grep -q crystalfontz/ "$auxdisplay/Kconfig" || die "found no place in $auxdisplay/Kconfig"
# shellcheck disable=SC2016
grep -q crystalfontz/ "$auxdisplay/Makefile" ||
	sed -i '$a obj-$(CONFIG_CRYSTALFONTZ)\t+= crystalfontz/' "$auxdisplay/Makefile"

echo "Grafted into $tree. Enable CONFIG_AUXDISPLAY and CONFIG_CRYSTALFONTZ."
