#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Unpack one of Debian's kernels, with its headers, into the cache and print the directory.
# Installing the packages instead would change what the host boots.
# Usage: stock-kernel.sh 6.1|6.12

# shellcheck source=scripts/vm/lib.sh
. "$(dirname "$0")/lib.sh"

case ${1-} in
6.1) meta=linux-headers-amd64 ;;
6.12) meta=linux-headers-6.12-amd64 ;;
*) die "usage: ${0##*/} 6.1|6.12" ;;
esac
dir=$cache/kernel-$1
wanted=$(sed 's/#.*//' "$top/scripts/vm/stock-modules")

# depends PACKAGE PATTERN: the dependencies of PACKAGE whose names match.
depends() {
	LC_ALL=C apt-cache depends "$1" 2>/dev/null | sed -n 's/.*Depends: //p' | grep -E "$2"
}

download() {
	local headers packages
	headers=$(depends $meta '^linux-headers-') || return
	release=${headers#linux-headers-}
	mapfile -t packages < <(depends "$headers" '^linux-(headers|kbuild)-')
	say "Fetching Debian's kernel $release"
	apt-get -q -o APT::Sandbox::User="$(id -un)" \
		download "linux-image-$release" "$headers" "${packages[@]}" >&2
}

# keep MODULE: copy a module and all that it needs, uncompressed, which a guest loads faster.
keep() {
	local name=${1//-/_} file needed
	[ ! -e "$dir/modules/kernel/$name.ko" ] || return 0
	# What is built in, or absent from this version, has no file.
	file=$(grep -m1 -E "/${name//_/[-_]}\.ko(\.xz)?$" image/modules.list) || return 0
	xzcat -f "$file" >"$dir/modules/kernel/$name.ko"
	for needed in $(modinfo -F depends "$dir/modules/kernel/$name.ko" | tr , ' '); do
		keep "$needed"
	done
}

lock "$dir.lock"
if ! is_current "$dir/stamp" "$wanted"; then
	rm -rf "$dir"
	mkdir -p "$dir/download" "$dir/modules/kernel"
	cd "$dir/download"
	if ! download; then
		say "Refreshing the package lists"
		as_root apt-get update -q >&2
		download || die "cannot fetch $meta; this needs Debian 12 on amd64"
	fi

	say "Unpacking $release"
	dpkg-deb -x linux-image-*.deb image
	cp "image/boot/vmlinuz-$release" "$dir/vmlinuz"
	find image -name '*.ko*' >image/modules.list
	for module in $wanted; do
		keep "$module"
	done
	find image \( -name 'modules.builtin*' -o -name modules.order \) \
		-exec cp {} "$dir/modules" \;

	for package in linux-headers-*.deb linux-kbuild-*.deb; do
		dpkg-deb -x "$package" "$dir/headers"
	done
	ln -s "headers/usr/src/linux-headers-$release" "$dir/build"
	sed -i "s| /usr/src/| $dir/headers/usr/src/|" "$dir/build/Makefile"

	rm -rf "$dir/download"
	echo "$release" >"$dir/release"
	echo "$wanted" >"$dir/stamp"
fi
echo "$dir"
