# A port is only unpacked for the build of another.
port src <<'MAKE'
do-install:
> @:
MAKE
port app <<'MAKE'
OPTIONS_DEFINE=A
BUILD_DEPENDS=${NONEXISTENT}:misc/src:patch
PLIST_FILES=share/app
do-install:
> touch ${S}/share/app
MAKE
publish app; from_repository app; setup
edit 'misc_app_SET= A'
run rebuild -y
want "it is not installed" '[ $status = 0 ] && built app && ! pkg info -e src'
want "its work directory is gone" '[ ! -e /usr/ports/misc/src/work ]'
