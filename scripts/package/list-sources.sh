#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# List the files under the given paths, leaving out what kbuild wrote there.
# Git is not asked, because a release tarball has no index.
# Usage: list-sources.sh PATH...

for path; do
	[ -e "$path" ] || continue
	find "$path" -type f \( -name .kunitconfig -o ! -name '.*' \) \
		! -name '*.o' ! -name '*.ko' ! -name '*.a' ! -name '*.mod' ! -name '*.mod.c' \
		! -name modules.order ! -name Module.symvers ! -name '*~'
done | LC_ALL=C sort
