#!/bin/sh
# Makes a mount namespace look like FreeBSD 14, so that the real framework evaluates on Linux.
# Usage: linux.sh SCRATCH TREE COMMAND [ARGUMENT...]
#
# It needs gcc, and bmake or $BMAKE. $SHARE_MK may name the share/mk of a
# FreeBSD release, to be used in place of our short imitation. $PKG may name a
# real pkg, built for Linux; with mtree and bsdtar, ports then build and install.
set -eu

scratch=$1 tree=$2 here=$(dirname "$0")
shift 2

# cover LOWER PLACE: shows LOWER at PLACE, and keeps all changes in the scratch directory.
cover() {
	layer=$(mktemp -d "$scratch/XXXXXX")
	mkdir "$layer/upper" "$layer/work"
	mount -t overlay none -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work" "$2"
}

mount -t tmpfs none "$scratch"
cp "$(command -v "${BMAKE:-bmake}")" "$scratch/make"
gcc -O2 -o "$scratch/stub" "$here/stub.c"
unset BMAKE

cover /usr /usr
cover /etc /etc
mount -t tmpfs -o mode=755 none /var
mount -t tmpfs -o mode=755 none /run
ln -s /run /var/run
# As on a stock host, /usr/obj is there and is root's.
mkdir -p /usr/obj /usr/ports /usr/local/etc /usr/local/sbin /usr/include/sys /var/db/ports /var/db/pkg /var/lib
mkdir -m 1777 /var/tmp
cover "$tree" /usr/ports

rm -rf /usr/bin/make /usr/bin/bmake /usr/bin/uname /usr/sbin/sysctl /usr/share/mk
cp "$scratch/make" /usr/bin/make
ln -s make /usr/bin/bmake
for program in /usr/bin/uname /usr/sbin/sysctl /usr/local/sbin/pkg /usr/local/sbin/pkg-static; do
	cp "$scratch/stub" $program
done
if [ -n "${PKG-}" ]; then
	cp "$PKG" /usr/local/sbin/pkg
	cp "$PKG" /usr/local/sbin/pkg-static
	ln -sf ../bin/chown ../bin/mtree /usr/sbin/
	# The framework finds a program with which -s, which Debian's lacks.
	rm -f /usr/bin/which
	cp "$here/which.sh" /usr/bin/which
	chmod +x /usr/bin/which
	ln -sf bsdtar /usr/bin/tar
	rm -f /usr/sbin/service
	ln -s ../bin/true /usr/sbin/service
	# No package provides the C library.
	echo 'SHLIB_REQUIRE_IGNORE_GLOB = ["libc.so.*", "ld-linux*"]' >/usr/local/etc/pkg.conf
	unset PKG
fi
# The framework names its tools by their places on FreeBSD.
sed -n 's|^[A-Z_]*?=[[:space:]]*\(/[a-z/]*\).*|\1|p' /usr/ports/Mk/bsd.commands.mk | while read -r tool; do
	if [ ! -e "$tool" ] && found=$(command -v "${tool##*/}") && [ -f "$found" ]; then
		ln -s "$found" "$tool"
	fi
done
mkdir /usr/share/mk
cp "${SHARE_MK:-$here/mk}"/*.mk /usr/share/mk
rm -f /usr/share/mk/local.* /usr/share/mk/src.* # FreeBSD does not install these.
chmod -R a+rX /usr/share/mk
echo 14.0-RELEASE >/etc/kernel-release
echo '#define __FreeBSD_version 1400097' >/usr/include/sys/param.h
echo wheel:x:0: >>/etc/group
: >/etc/make.conf
# Debian's sh has no pipefail.
grep -ls '^set -o pipefail' /usr/ports/Mk/Scripts/*.sh | xargs -r sed -i 's/^set -o pipefail/:/'
exec "$@"
