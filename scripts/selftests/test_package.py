# SPDX-License-Identifier: GPL-2.0-only
"""The Debian package and 'make install'."""

import os
import re
from pathlib import Path

import pytest

from rig import build
from rig.driver import CLASS, Attached
from rig.guest import PATIENCE
from rig.sandbox import Sandbox
from rig.tree import run
from rig.usb import AcmGadget

# The records that dpkg, DKMS, man, depmod and groupadd keep of their own
BOOKKEEPING = re.compile(r"/var/(lib/dpkg/|log/|cache/|lib/dkms/mok\.)"
                         r"|/usr/lib/modules/.*/modules\.|/etc/(group|gshadow|\.pwd\.lock)")


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return Path(run("env", f"CFA_BUILD={tmp_path_factory.mktemp('deb')}", "make", "-s", "deb",
                    cwd=build.TOP).strip())


def test_the_package_holds_all_that_dkms_needs(package, tmp_path):
    run("dpkg-deb", "--raw-extract", package, tmp_path)
    version = run("dpkg-deb", "--field", package, "Version").strip()
    sources = tmp_path / f"usr/src/crystalfontz-{version}"
    assert f'PACKAGE_VERSION="{version}"' in (sources / "dkms.conf").read_text()
    assert f"module=crystalfontz/{version}\n" in (tmp_path / "DEBIAN/postinst").read_text()
    for folder in ("drivers", "include"):
        run("diff", "-r", "-x", ".*", "-x", "*.o", "-x", "*.ko", "-x", "*.mod*", "-x", "modules.*",
            build.TOP / folder, sources / folder)
    assert (sources / "Kbuild").is_file()
    assert (tmp_path / "usr/lib/udev/rules.d/70-crystalfontz.rules").is_file()
    assert "attach" in run(tmp_path / "usr/bin/cfactl", "--help")
    run("md5sum", "--check", "DEBIAN/md5sums", cwd=tmp_path)


@pytest.mark.slow
@pytest.mark.kernels("6.1")
@pytest.mark.skipif(os.geteuid() != 0, reason="mounting the sandbox needs root")
@pytest.mark.parametrize("install, remove", [
    ("dpkg --install /mnt/*.deb", "dpkg --purge crystalfontz-dkms"),
    ("git clone -q file:///mnt/repository /tmp/clone; make -C /tmp/clone install",
     "make -C /tmp/clone uninstall"),
], ids=["deb", "clone"])
def test_install_plug_in_echo_and_remove(request, boot, kernel, package, tmp_path, install, remove):
    given = tmp_path / "given"
    run("git", "clone", "-q", "--bare", f"file://{build.TOP}", given / "repository")
    run("cp", package, given)
    sandbox = Sandbox(tmp_path / "sandbox", kernel, given)
    request.addfinalizer(sandbox.close)
    sandbox.sh(install)
    assert sandbox.sh("dkms status crystalfontz").endswith(": installed\n")

    vm = boot(ports=1, driver=False)
    sandbox.export(vm.share / "installed.tar")
    vm.sh(["tar", "-xf", vm.share / "installed.tar", "-C", "/"], timeout=300)
    vm.start_udev()
    for model, product, baud in (("cfa635", 0x000b, 115200), ("cfa634", 0x000a, 19200)):
        cable = AcmGadget(vm, model, product=product, port=1, baud=baud)
        Attached(vm, cable.panel, cable.plug()).wait_online()
        vm.sh("echo hello > /dev/lcd")
        cable.panel.wait_lines("hello", timeout=PATIENCE)
        vm.wait(lambda: vm.stat("/dev/lcd").st_gid, what="/dev/lcd to get its group")
        cable.unplug()
        vm.wait(lambda: not vm.read(f"{CLASS}/ports"))
    assert "/updates/dkms/" in vm.sh(["modinfo", "-n", "crystalfontz"]).stdout

    sandbox.sh(remove)
    # The overlay keeps a copy of each of the host's folders in which anything happened.
    assert not [path for path in sandbox.written()
                if "crystalfontz" in path or not (os.path.isdir(path) or BOOKKEEPING.match(path))]
    sandbox.sh("! grep -r crystalfontz /etc/group /lib/modules/*/modules.*")
