#!/bin/sh
# Runs the main job outside the checkout, on Linux: from the unpacked .deb, and
# from an installation out of a clone of the last commit.
set -eu

sh scripts/need.sh bmake git
unset MAKEFLAGS MAKELEVEL MFLAGS
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# expect WANT PORT: asks make in that port, through make.conf.
expect() {
	mkdir -p "$site/ports/$2"
	got=$(cd "$site/ports/$2" && HOME=$site bmake -r -f "$site/make.conf" -V MAKE_JOBS_NUMBER)
	if [ "$got" != "$1" ]; then
		echo "$site: $2 gets \"$got\", not $1" >&2
		exit 1
	fi
}

# main_job NAME PROGRAM SAMPLE
main_job() {
	site=$work/$1
	mkdir "$site"
	cp "$3" "$site/buildflags.conf"
	(cd "$site" && "$2" setup -source buildflags.conf -cache db/flags.mk -make-conf make.conf -mk buildflags.mk >/dev/null)
	expect 2 www/firefox
	expect 4 www/nginx
	echo MAKE_JOBS_NUMBER=9 >>"$site/buildflags.conf"
	expect 9 www/firefox
	echo "the main job works from the $1"
}

sh scripts/dist.sh "$work/dist" >/dev/null
(cd "$work/dist" && sha256sum -c SHA256SUMS)
dpkg-deb -x "$work"/dist/*.deb "$work/unpacked"
main_job deb "$work/unpacked/usr/sbin/buildflagsd" "$work/unpacked/usr/share/examples/buildflagsd/buildflags.conf.sample"

# dpkg would overwrite a file in /etc, and nothing of ours is under /usr/local there.
if [ -e "$work/unpacked/etc" ] || grep -rE '/usr/local/(etc/buildflags|share|sbin)|\]\(man/' "$work"/unpacked/usr/share/doc "$work"/unpacked/usr/share/examples; then
	echo "the .deb has files in /etc, or documents with another system's paths or dead links" >&2
	exit 1
fi

git clone -q "file://$PWD" "$work/source"
(cd "$work/source" && bmake -s install PREFIX="$work/prefix")
rm -rf "$work/source"
main_job clone "$work/prefix/sbin/buildflagsd" "$work/prefix/share/examples/buildflagsd/buildflags.conf.sample"
