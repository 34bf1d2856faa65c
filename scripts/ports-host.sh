#!/bin/sh
# Runs a command on a throwaway stand-in for a FreeBSD 14 host, with a ports
# tree at /usr/ports, so that the real framework evaluates on Linux.
# Usage: ports-host.sh TREE COMMAND [ARGUMENT...]
#
# It needs root, gcc and bmake or $BMAKE. There is no network inside, and what
# is written to /usr, /etc, /var, /run or the tree is gone afterwards.
set -eu

if [ "${1-}" != --inside ]; then
	if [ $# -lt 2 ] || [ ! -f "$1/Mk/bsd.port.mk" ]; then
		echo "usage: ports-host.sh TREE COMMAND [ARGUMENT...], where TREE has Mk/bsd.port.mk" >&2
		exit 2
	fi
	scratch=$(mktemp -d)
	trap 'rmdir "$scratch"' EXIT
	unshare --mount --net sh "$0" --inside "$scratch" "$@"
	exit
fi
scratch=$2 tree=$(realpath "$3") here=$(dirname "$(realpath "$0")")
shift 3

# cover LOWER PLACE: shows LOWER at PLACE, and keeps all changes in the scratch directory.
cover() {
	layer=$(mktemp -d "$scratch/XXXXXX")
	mkdir "$layer/upper" "$layer/work"
	mount -t overlay none -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work" "$2"
}

mount -t tmpfs none "$scratch"
cp "$(command -v "${BMAKE:-bmake}")" "$scratch/make"
gcc -O2 -o "$scratch/stub" "$here/ports-host/stub.c"
unset BMAKE MAKEFLAGS MAKELEVEL

cover /usr /usr
cover /etc /etc
mount -t tmpfs -o mode=755 none /var
mount -t tmpfs -o mode=755 none /run
ln -s /run /var/run
mkdir -p /usr/ports /usr/local/etc /usr/local/sbin /usr/include/sys /var/db/ports /var/db/pkg /var/lib
mkdir -m 1777 /var/tmp
cover "$tree" /usr/ports

rm -rf /usr/bin/make /usr/bin/bmake /usr/bin/uname /usr/sbin/sysctl /usr/share/mk
cp "$scratch/make" /usr/bin/make
ln -s make /usr/bin/bmake
for program in /usr/bin/uname /usr/sbin/sysctl /usr/local/sbin/pkg /usr/local/sbin/pkg-static; do
	cp "$scratch/stub" $program
done
# The framework names its tools by their places on FreeBSD.
sed -n 's|^[A-Z_]*?=[[:space:]]*\(/[a-z/]*\).*|\1|p' /usr/ports/Mk/bsd.commands.mk | while read -r tool; do
	if [ ! -e "$tool" ] && found=$(command -v "${tool##*/}") && [ -f "$found" ]; then
		ln -s "$found" "$tool"
	fi
done
cp -R "$here/ports-host/mk" /usr/share/mk
chmod -R a+rX /usr/share/mk
echo 14.0-RELEASE >/etc/kernel-release
echo '#define __FreeBSD_version 1400097' >/usr/include/sys/param.h
echo wheel:x:0: >>/etc/group
: >/etc/make.conf
# Debian's sh has no pipefail.
grep -ls '^set -o pipefail' /usr/ports/Mk/Scripts/*.sh | xargs -r sed -i 's/^set -o pipefail/:/'
exec "$@"
