# buildflagsd format 1, sha256 @SUM@
# Generated file. Edit this one instead: "@ROOT@/etc/buildflags.conf"
.if !defined(.BFD.conf) || "${.BFD.conf}" == "@ROOT@/etc/buildflags.conf"
.BFD.loaded=yes
.if ${.CURDIR:tW:M*/www/a}
A=released
.endif
.endif
