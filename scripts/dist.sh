#!/bin/sh
# Builds the archives, the .deb and their checksums. Usage: dist.sh DIRECTORY
set -eu

# Whoever wants the port's archive on a BSD should not need dpkg for it.
[ "$(uname -s)" != Linux ] || sh scripts/need.sh dpkg-deb:dpkg
umask 022
mkdir -p "$1"
out=$(cd "$1" && pwd) name=buildflagsd-$VERSION
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# stage SYSTEM ARCH DESTDIR. A copy built for this host writes buildflags.mk.
stage() {
	goos=$(echo "$1" | tr '[:upper:]' '[:lower:]')
	GOOS=$goos GOARCH=$2 sh scripts/build.sh "$work/target"
	sh scripts/build.sh "$work/host"
	SYSTEM=$1 DESTDIR=$3 sh scripts/install.sh install "$work/target" "$work/host"
}

# pack DIRECTORY, in $work. Its files must not unpack as whoever built them.
pack() {
	owner="--uid 0 --gid 0 --numeric-owner"
	if tar --version | grep -q GNU; then owner="--owner=0 --group=0"; fi
	# shellcheck disable=SC2086
	tar $owner -czf "$out/$1.tar.gz" -C "$work" "$1"
}

for target in FreeBSD/amd64 FreeBSD/arm64 DragonFly/amd64 NetBSD/amd64 Linux/amd64 Linux/arm64; do
	arch=${target#*/}
	stage "${target%/*}" "$arch" "$work/$target"
	mv "$work/$target$PREFIX" "$work/$name-$goos-$arch"
	pack "$name-$goos-$arch"
done

# The port builds from this one, with no network.
mkdir "$work/$name"
cp -R LICENSE Makefile README.md go.mod go.sum cache cmd daemon docs examples \
	internal packaging rc.d scripts translate "$work/$name"
"$GO" mod vendor -o "$work/$name/vendor"
pack "$name"

deb=
if command -v dpkg-deb >/dev/null; then
	arch=$("$GO" env GOHOSTARCH)
	deb=buildflagsd_${VERSION}_$arch.deb
	export PREFIX=/usr
	stage Linux "$arch" "$work/deb"
	gzip -9n "$work"/deb/usr/share/man/*/*
	mv "$work/deb/usr/share/doc/buildflagsd/LICENSE" "$work/deb/usr/share/doc/buildflagsd/copyright"
	mv "$work/deb/usr/share/zsh/site-functions" "$work/deb/usr/share/zsh/vendor-completions"
	mkdir "$work/deb/DEBIAN"
	sed -e "s/@VERSION@/$VERSION/" -e "s/@ARCH@/$arch/" packaging/debian/control >"$work/deb/DEBIAN/control"
	install -m 755 packaging/debian/prerm packaging/debian/postinst "$work/deb/DEBIAN"
	dpkg-deb --root-owner-group --build "$work/deb" "$out/$deb" >/dev/null
fi

cd "$out"
sum=sha256sum
command -v $sum >/dev/null || sum="sha256 -r"
$sum "$name"*.tar.gz ${deb:+"$deb"} >SHA256SUMS
cat SHA256SUMS
