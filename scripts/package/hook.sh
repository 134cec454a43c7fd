#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Register the installed files with the system, or undo that. This is the package's postinst and
# prerm, hence dpkg's verbs; 'make install' and 'make uninstall' run it too.

set -e
module=crystalfontz/@VERSION@

reload_udev() {
	# There is none to tell in a chroot or a container.
	if [ -S /run/udev/control ]; then
		udevadm control --reload || true
	fi
}

unregister() {
	if [ -n "$(dkms status $module)" ]; then
		dkms remove $module --all
	fi
}

build_for_every_kernel() {
	running=$(uname -r)
	for headers in /lib/modules/*/build; do
		[ -d "$headers" ] || continue
		release=$(basename "$(dirname "$headers")")
		# An old kernel that is merely still installed must not fail the installation.
		dkms install $module -k "$release" || [ "$release" != "$running" ]
	done
	if [ ! -d "/lib/modules/$running/build" ]; then
		echo "crystalfontz: not built for the running kernel, whose headers are missing." >&2
		echo "Install linux-headers-$running, and DKMS will build it." >&2
	fi
}

case $1 in
configure | abort-upgrade | abort-remove)
	groupadd --system --force crystalfontz
	unregister
	dkms add $module
	build_for_every_kernel
	reload_udev
	;;
upgrade | deconfigure)
	unregister
	;;
remove)
	if [ -d /sys/module/crystalfontz ] && ! rmmod crystalfontz; then
		echo "crystalfontz: the module is in use, and stays loaded until the next boot." >&2
	fi
	unregister
	if getent group crystalfontz >/dev/null; then
		groupdel crystalfontz || true
	fi
	;;
esac
