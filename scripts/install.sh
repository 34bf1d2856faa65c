#!/bin/sh
# Usage: install.sh install PROGRAM [PROGRAM_FOR_THIS_HOST]
#        install.sh uninstall
# Nothing but the rc script and the periodic script goes into etc, so a user's own files are never touched.
set -eu

action=$1 program=${2-} runnable=${3-${2-}}
system=${SYSTEM:-$(uname -s)}
etc=$PREFIX/etc share=$PREFIX/share state=/var/db
[ "$PREFIX" != /usr ] || etc=/etc
[ "$system" != Linux ] || state=/var/lib
# NetBSD's man.conf lists /usr/local/man and /usr/pkg/man, and share/man only under /usr.
man=$share/man
[ "$system" != NetBSD ] || [ "$PREFIX" = /usr ] || man=$PREFIX/man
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
		-e "s|/usr/local/share/examples/buildflagsd|$(for_sed "$share")/examples/buildflagsd|g" \
		-e "s|/usr/local/etc/rc.d/buildflagsd|$(for_sed "$etc")/rc.d/buildflagsd|g" \
		-e "s|/var/db/buildflagsd/\([a-z]\)|$state/buildflagsd/\1|g" "$1"
}

# document FILE: an installed manual page has no file beside the documents, so a link to one becomes its name.
# shellcheck disable=SC2016
document() {
	relocated "$1" | sed -E 's|\[([^]]*)\]\(man/([a-z.]+)\.([58])\)|\1 [`man \3 \2`]|g'
}

# Takes our include out of make.conf, while the program is still there to do it.
leave_make_conf() {
	for conf in "${__MAKE_CONF:-/etc/make.conf}" "${MAKECONF:-/etc/mk.conf}"; do
		names_loader "$conf" || continue
		[ ! -x "$PREFIX/sbin/buildflagsd" ] || "$PREFIX/sbin/buildflagsd" setup -undo -make-conf "$conf"
		if names_loader "$conf" && grep -Eq '^\.[[:space:]]*include.*(buildflags\.mk|BUILDFLAGS)' "$conf" &&
			! grep -Eq '^\.[[:space:]]*if.*exists.*(buildflags\.mk|BUILDFLAGS)' "$conf"; then
			echo "$conf would fail without buildflags.mk. Remove that include, and uninstall again." >&2
			exit 1
		fi
	done
}

names_loader() {
	[ -f "$1" ] && grep -v '^#' "$1" | grep -Fq -e "$share/buildflagsd/buildflags.mk" -e "$etc/buildflags.mk"
}

if [ "$action" = uninstall ] && [ -z "$DESTDIR" ]; then
	daemon=$("$PREFIX/sbin/buildflagsd" status 2>/dev/null | sed -n 's/^daemon: running, pid //p')
	leave_make_conf
	[ -z "$daemon" ] || echo "The daemon still runs. Stop it with: kill $daemon" >&2
fi

put 755 "$PREFIX/sbin/buildflagsd" cat "$program"
put 644 "$share/buildflagsd/buildflags.mk" "$runnable" mk -program "$PREFIX/sbin/buildflagsd" \
	-source "$etc/buildflags.conf" -cache "$state/buildflagsd/flags.mk"
put 644 "$share/buildflagsd/buildflagsd.cron" relocated rc.d/buildflagsd.cron
put 644 "$share/bash-completion/completions/buildflagsd" "$runnable" completion bash
put 644 "$share/zsh/site-functions/_buildflagsd" "$runnable" completion zsh
for part in ftdetect syntax; do
	put 644 "$share/vim/vimfiles/$part/buildflags.vim" cat packaging/vim/$part/buildflags.vim
done
for sample in examples/*.sample; do
	put 644 "$share/examples/buildflagsd/${sample##*/}" relocated "$sample"
done
for page in docs/man/*.[58]; do
	put 644 "$man/man${page##*.}/${page##*/}" relocated "$page"
done
for doc in LICENSE docs/*.md; do
	put 644 "$share/doc/buildflagsd/${doc##*/}" document "$doc"
done
if [ "$system" = Linux ]; then
	put 644 "$PREFIX/lib/systemd/system/buildflagsd.service" relocated rc.d/buildflagsd.service
else
	put 755 "$etc/rc.d/buildflagsd" relocated rc.d/buildflagsd
fi
case $system in
FreeBSD | DragonFly) put 755 "$etc/periodic/daily/415.status-buildflagsd" relocated rc.d/buildflagsd.periodic ;;
esac

if [ "$action" = uninstall ]; then
	rmdir "$DESTDIR$share/buildflagsd" "$DESTDIR$share/doc/buildflagsd" "$DESTDIR$share/examples/buildflagsd" 2>/dev/null || true
fi
