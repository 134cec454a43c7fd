#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Build the Debian package and print its path.

# shellcheck source=scripts/package/lib.sh
. "$(dirname "$0")/lib.sh"

build=$(realpath -m "${CFA_BUILD:-build}")
root=$scratch/root
docs=$root/usr/share/doc/crystalfontz-dkms
architecture=$(dpkg --print-architecture)
package=$build/crystalfontz-dkms_${version}_$architecture.deb

stage "$root" /usr
install -Dm644 scripts/package/copyright "$docs/copyright"
scripts/package/list-sources.sh README.md Documentation |
	xargs cp --parents --no-preserve=mode -t "$docs"

mkdir "$root/DEBIAN"
for script in postinst prerm; do
	hook "$version" >"$root/DEBIAN/$script"
	chmod 755 "$root/DEBIAN/$script"
done
sed -e '/^#/d' -e "s/@VERSION@/$version/" -e "s/@ARCHITECTURE@/$architecture/" \
	-e "s/@LIBC@/$(getconf GNU_LIBC_VERSION | cut -d' ' -f2)/" \
	-e "s/@SIZE@/$(du -sk "$root/usr" | cut -f1)/" scripts/package/control >"$root/DEBIAN/control"
(cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)

mkdir -p "$build"
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
