# A new default version takes the language's name, as with Perl. One of two modules fails, and later the run is undone.
for v in 1 2; do
	port tongue$v <<MAKE
TONGUE?=1
PORTNAME=\${"\${TONGUE}" == "$v":?tongue:tongue$v}
PLIST_FILES=share/tongue$v
do-install:
> touch \${S}/share/tongue$v
MAKE
done
for name in first second; do
	port $name <<MAKE
TONGUE?=1
RUN_DEPENDS=\${LOCALBASE}/share/tongue\${TONGUE}:misc/tongue\${TONGUE}
PLIST_FILES=share/$name\${TONGUE}
do-install:
> touch \${S}/share/$name\${TONGUE}
MAKE
done
by_hand first second; setup
state() { pkg query '%n %o %a'; pkg query '%n %dn %do'; pkg query %Fp; }
before=$(state)
edit 'TONGUE=2'
for name in second first; do
	touch /var/tmp/break-$name
	run rebuild -y
	want "if $name fails, all is as it was" '[ $status = 1 ] && [ "$(state)" = "$before" ]'
	rm /var/tmp/break-$name
	must rm -r $STATE/flags.mk.packages
done
run rebuild -y
want "then all changes" '[ $status = 0 ] && [ -e $L/share/first2 ] && [ -e $L/share/second2 ]'
run rebuild -undo -y
want "and is undone" '[ $status = 0 ] && [ "$(state)" = "$before" ]'
sound
