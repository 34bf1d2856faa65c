#!/bin/sh
# FreeBSD's which, as far as the ports framework uses it.
if [ "$1" = -s ]; then
	shift
	exec >/dev/null
fi
for program; do
	command -v "$program" || exit
done
