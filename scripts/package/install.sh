#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Install the driver through DKMS, with its udev rule and cfactl in /usr/local, or remove it.
# Usage: install.sh install|uninstall

# shellcheck source=scripts/package/lib.sh
. "$(dirname "$0")/lib.sh"

prefix=/usr/local
PATH=$PATH:/usr/sbin:/sbin

# remove_sources VERB: take out whichever version is there, which may be older than this one.
remove_sources() {
	local dir
	for dir in /usr/src/crystalfontz-*; do
		[ -f "$dir/dkms.conf" ] || continue
		sh <(hook "${dir#/usr/src/crystalfontz-}") "$1"
		rm -r "$dir"
	done
}

[ "$(id -u)" = 0 ] || die "this needs root: sudo make ${1-install}"
command -v dkms >/dev/null ||
	die "DKMS is missing. On Debian: apt install dkms linux-headers-$(uname -r)"
if [ "$(dpkg-query -Wf '${db:Status-Status}' crystalfontz-dkms 2>/dev/null)" = installed ]; then
	die "the package is installed. To remove it: apt purge crystalfontz-dkms"
fi

case ${1-} in
install)
	remove_sources upgrade
	stage "" $prefix
	sh <(hook "$version") configure
	echo "Installed. Plug a panel in (again, if it already is), then: echo hello > /dev/lcd"
	;;
uninstall)
	remove_sources remove
	rm -f "$prefix/$rule" "$prefix/$program" "$prefix/$manual"
	rmdir $prefix/lib/udev/rules.d $prefix/lib/udev $prefix/share/man/man1 2>/dev/null || true
	;;
*)
	die "usage: ${0##*/} install|uninstall"
	;;
esac
