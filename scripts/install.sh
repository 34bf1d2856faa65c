#!/bin/sh
# Usage: install.sh install PROGRAM [PROGRAM_FOR_THIS_HOST]
#        install.sh uninstall
# Only samples go into etc, so a user's own files are never touched.
set -eu

action=$1 program=${2-} runnable=${3-${2-}}
system=${SYSTEM:-$(uname -s)}
etc=$PREFIX/etc share=$PREFIX/share state=/var/db
[ "$PREFIX" != /usr ] || etc=/etc
[ "$system" != Linux ] || state=/var/lib
umask 022

# put MODE PATH COMMAND...: installs what the command prints, or removes PATH.
put() {
	mode=$1 path=$DESTDIR$2
	shift 2
	if [ "$action" = uninstall ]; then
		rm -f "$path"
		return
	fi
	mkdir -p "${path%/*}"
	# Makes may be reading the old file, and the daemon may be running from it.
	"$@" >"$path.new" || { rm -f "$path.new" && exit 1; }
	chmod "$mode" "$path.new"
	mv -f "$path.new" "$path"
}

for_sed() { printf %s "$1" | sed 's/[\\&|]/\\&/g'; }

# relocated FILE: prints it with our own paths moved to PREFIX.
relocated() {
	sed -e "s|/usr/local/etc/buildflags|$(for_sed "$etc")/buildflags|g" \
		-e "s|/usr/local/bin/|$(for_sed "$PREFIX")/bin/|g" \
		-e "s|/usr/local/sbin/buildflagsd|$(for_sed "$PREFIX")/sbin/buildflagsd|g" \
		-e "s|/usr/local/share/buildflagsd|$(for_sed "$share")/buildflagsd|g" \
		-e "s|/var/db/buildflagsd/flags|$state/buildflagsd/flags|g" "$1"
}

put 755 "$PREFIX/sbin/buildflagsd" cat "$program"
put 644 "$share/buildflagsd/buildflags.mk" "$runnable" mk -program "$PREFIX/sbin/buildflagsd" \
	-source "$etc/buildflags.conf" -cache "$state/buildflagsd/flags.mk"
put 644 "$share/buildflagsd/buildflagsd.cron" relocated rc.d/buildflagsd.cron
for sample in examples/*.sample; do
	put 644 "$etc/${sample##*/}" relocated "$sample"
done
for page in docs/man/*.[58]; do
	put 644 "$share/man/man${page##*.}/${page##*/}" relocated "$page"
done
for doc in LICENSE docs/*.md; do
	put 644 "$share/doc/buildflagsd/${doc##*/}" cat "$doc"
done
if [ "$system" = Linux ]; then
	put 644 "$PREFIX/lib/systemd/system/buildflagsd.service" relocated rc.d/buildflagsd.service
else
	put 755 "$etc/rc.d/buildflagsd" relocated rc.d/buildflagsd
fi

if [ "$action" = uninstall ]; then
	rmdir "$DESTDIR$share/buildflagsd" "$DESTDIR$share/doc/buildflagsd" 2>/dev/null || true
fi
