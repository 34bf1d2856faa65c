#!/bin/sh
# Runs a test pack. The arguments go to each package's tests, and the default is -test.skip '^TestSoak'.
# PACKAGES picks some of those in the file "packages". PORTS_TREE adds the live tests, which need root.
set -u

cd "$(dirname "$0")" || exit 1
[ $# -gt 0 ] || set -- -test.skip '^TestSoak'
unset MAKEFLAGS MAKELEVEL MFLAGS
export E2E_BUILT_IN="$PWD/bin"
status=0
for package in ${PACKAGES:-$(cat packages)}; do
	if (cd "$package" && "$PWD/test" -test.timeout 3h "$@"); then
		echo "ok   $package"
	else
		echo "FAIL $package"
		status=1
	fi
done
exit $status
