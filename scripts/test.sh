#!/bin/sh
# Runs all tests, and fails where plain go test would skip for want of a tool.
# The arguments go to go test.
set -eu

if [ -z "$BMAKE" ]; then
	case $(uname -s) in
	FreeBSD | DragonFly | NetBSD) BMAKE=/usr/bin/make ;;
	*) sh scripts/need.sh bmake ;;
	esac
fi

if [ "$(uname -s)" = Linux ]; then
	sh scripts/need.sh make cc:gcc ps:procps systemd-analyze:systemd bash zsh vim
else
	sh scripts/need.sh gmake bash zsh vim
fi

# The makes under test are not sub-makes of this one.
unset MAKEFLAGS MAKELEVEL MFLAGS PREFIX VERSION DESTDIR
# Many tests only wait, so more run at once than there may be cores.
export BMAKE REQUIRE_TOOLS=yes
exec "$GO" test -count=1 -parallel 6 -timeout 30m "$@" ./...
