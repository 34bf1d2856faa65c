# Each dependency has a version bound of its own, and the repository is a little behind the tree.
for name in first second third; do
	port $name <<'MAKE'
do-install:
> @:
MAKE
done
version first 5.32; version third 2.0
port app <<'MAKE'
OPTIONS_DEFINE=EXTRA
BUILD_DEPENDS=first>=5.32.r0<5.33:misc/first second>=1.0:misc/second third>1.9:misc/third
do-install:
> @:
MAKE
publish app; from_repository app first second; setup
version third 2.1
edit 'misc_app_SET= EXTRA'
run rebuild -y
want "only the port is compiled" '[ $status = 0 ] && built app && pkg info -e third-2.0'
