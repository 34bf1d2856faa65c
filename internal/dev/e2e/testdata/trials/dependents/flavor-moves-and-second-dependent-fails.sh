# A module gets another name with its flavor. The second of its users fails, and later the run is undone.
port module <<'MAKE'
FLAVORS=one two
FLAVOR?=${TONGUE:Uone}
PKGNAMEPREFIX=${FLAVOR}-
PLIST_FILES=share/module-${FLAVOR}
do-install:
> touch ${S}/share/module-${FLAVOR}
MAKE
for name in first second; do
	port $name <<'MAKE'
RUN_DEPENDS=${TONGUE:Uone}-module>0:misc/module@${TONGUE:Uone}
PLIST_FILES=share/${PORTNAME}
do-install:
> touch ${S}/share/${PORTNAME}
MAKE
done
by_hand first second; setup
state() { pkg query '%n %o %a'; pkg query '%n %dn'; pkg query %Fp; }
before=$(state)
edit 'TONGUE=two'
touch /var/tmp/break-second
run rebuild -y
want "all is as it was" '[ $status = 1 ] && built module first second && [ "$(state)" = "$before" ]'
rm /var/tmp/break-second
run rebuild -y
want "then all changes" '[ $status = 0 ] && built second && pkg info -e two-module'
run rebuild -undo -y
want "and is undone" '[ $status = 0 ] && [ "$(state)" = "$before" ]'
run rebuild -undo -y
want "and made again" '[ $status = 0 ] && pkg info -e two-module'
sound
