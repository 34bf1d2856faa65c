#!/bin/sh
# Runs a command on a throwaway FreeBSD host, with a ports tree at /usr/ports.
# Usage: ports-host.sh TREE COMMAND [ARGUMENT...]
#
# It needs root. There is no network inside, and what is written to /usr, /etc,
# /var or the tree is gone afterwards. On FreeBSD the host is a jail, and on
# Linux a stand-in; the two scripts in ports-host/ say more.
set -eu

if [ $# -lt 2 ] || [ ! -f "$1/Mk/bsd.port.mk" ]; then
	echo "usage: ports-host.sh TREE COMMAND [ARGUMENT...], where TREE has Mk/bsd.port.mk" >&2
	exit 2
fi
tree=$(realpath "$1") here=$(dirname "$(realpath "$0")")/ports-host
shift
unset MAKEFLAGS MAKELEVEL

case $(uname -s) in
FreeBSD) exec sh "$here/jail.sh" "$tree" "$@" ;;
Linux)
	scratch=$(mktemp -d)
	trap 'rmdir "$scratch"' EXIT
	unshare --mount --net sh "$here/linux.sh" "$scratch" "$tree" "$@"
	;;
*)
	echo "ports-host.sh runs only on FreeBSD and Linux" >&2
	exit 1
	;;
esac
