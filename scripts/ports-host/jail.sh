#!/bin/sh
# Runs a command in a jail that has this machine's programs, and copies of what a test may change.
# Usage: jail.sh TREE COMMAND [ARGUMENT...]
#
# The temporary directory and the project are shared with the host.
set -eu

tree=$1 project=$(realpath "$(dirname "$0")/../..") temporary=$(realpath "${TMPDIR:-/tmp}")
shift
# Not under the temporary directory, which is mounted inside it.
root=$(mktemp -d /var/ports-host.XXXXXX)
name=ports_host_$$ mounts=

leave() {
	jail -r "$name" 2>/dev/null || true
	# After a failure here nothing is removed, since the host's files would go too.
	for mounted in $mounts; do umount -f "$root$mounted" || return; done
	rm -rfx "$root"
}
trap leave EXIT
trap 'exit 1' INT TERM HUP

# show MODE DIRECTORY PLACE
show() {
	mkdir -p "$root$3"
	mount -t nullfs -o "$1" "$2" "$root$3"
	mounts="$3 $mounts"
}

chmod 755 "$root"
umask 022
for dir in /bin /sbin /lib /libexec /usr/lib /usr/libexec; do
	show ro $dir $dir
done
# Through links, a single file in these can be replaced.
show ro /usr /host/usr
for dir in usr/bin usr/sbin usr/include/sys usr/include usr/share; do
	mkdir -p "$root/$dir"
	(cd "/$dir" && printf "/host/$dir/%s\n" *) | grep -Ev '/(include/sys|share/mk)$' | xargs -J % ln -s % "$root/$dir"
done
mkdir -p "$root/dev" "$root/usr/obj" "$root/usr/local/etc" "$root/usr/local/sbin" "$root/var/run" "$root/var/db/ports" "$root/var/db/pkg"
mkdir -m 1777 "$root/tmp" "$root/var/tmp"
cp -Rp /etc "$root/etc"
rm -f "$root/etc/make.conf" && : >"$root/etc/make.conf"
cp -R /usr/share/mk "$root/usr/share/mk"
cp -R "$tree/" "$root/usr/ports"
[ ! -x /usr/local/sbin/pkg-static ] || cp /usr/local/sbin/pkg-static "$root/usr/local/sbin"
mount -t devfs devfs "$root/dev"
mounts="/dev $mounts"
show rw "$temporary" "$temporary"
case $project/ in
"$temporary"/*) ;;
*) show ro "$project" "$project" ;;
esac

jail -c name="$name" path="$root" ip4=disable persist
# shellcheck disable=SC2016
jexec "$name" sh -c 'cd "$0" 2>/dev/null; exec "$@"' "$PWD" "$@"
