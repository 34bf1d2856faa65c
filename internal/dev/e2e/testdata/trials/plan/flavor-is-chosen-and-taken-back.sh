# A line chooses another flavor of a package from a repository, which has that one too.
port shell <<'MAKE'
FLAVORS=dynamic static
static_PKGNAMESUFFIX=-static
PLIST_FILES=share/shell-${FLAVOR}
do-install:
> touch ${S}/share/shell-${FLAVOR}
MAKE
publish shell
must make -C /usr/ports/misc/shell FLAVOR=static BATCH=yes package
must cp /usr/ports/misc/shell/work-static/pkg/*.pkg /var/repo
must pkg repo -q /var/repo
must pkg update -qf
from_repository shell; setup
edit '*/misc/shell {FLAVOR?= static}'
run rebuild -y
want "the other flavor is fetched, and the line named" '[ $status = 0 ] && built && pkg info -e shell-static && said "dynamic -> static, buildflags.conf:1"'
edit ''
run rebuild -y
want "without the line, the first comes back" '[ $status = 0 ] && built && pkg info -e shell && ! pkg info -e shell-static'
sound
