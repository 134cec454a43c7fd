#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Unpack Debian's kernel source into the cache and print the directory.

# shellcheck source=scripts/vm/lib.sh
. "$(dirname "$0")/lib.sh"

version=$(dpkg-query -Wf '${Version}' linux-source-6.12) || die "run 'make deps' first"

lock "$kernel_source.lock"
if ! is_current "$kernel_source.stamp" "$version"; then
	say "Unpacking the source of Linux $version"
	# Objects built from other source may be newer than the files that replace it.
	rm -rf "$kernel_source" "$cache/debug"
	tar -C "$cache" -I 'xz -T0' -xf /usr/src/linux-source-6.12.tar.xz
	echo "$version" >"$kernel_source.stamp"
fi
echo "$kernel_source"
